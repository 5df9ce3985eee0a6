/** Charts are laid out by row, since times may repeat, jump or go backwards. Times only label the rows. */
import { bisector, ticks as roundNumbers } from 'd3-array';
import { utcTicks } from 'd3-time';
import { formatCount } from '../../records/format.js';
import { type Range, type StreamView, TIME_SERIES } from '../view.js';
import type { Bins } from './bins.js';
import { amount, moment } from './words.js';

export interface Tick {
  readonly row: number;
  readonly label: string;
}

export interface TimeAxis {
  readonly ticks: Tick[];
  /** The row and its time, in words. */
  describe(row: number): string;
}

interface Point {
  readonly row: number;
  readonly time: number;
}

const [SECOND, MINUTE, DAY] = [1000, 60_000, 86_400_000];

export function timeAxisOf(bins: Bins, kind: StreamView['time'], range: Range, mostTicks: number): TimeAxis {
  const points = bins
    .series(TIME_SERIES)
    .mean.flatMap((time, bin) => (time === null ? [] : { row: bins.rows[bin], time }));
  const isOrdered = points.every(({ time }, index) => index === 0 || time >= points[index - 1].time);
  const timed = kind && isOrdered && points.length > 1 ? timeTicks(points, kind, range, mostTicks) : [];
  return {
    ticks: timed.length > 1 ? timed : rowTicks(range, mostTicks),
    describe(row) {
      if (!kind || points.length === 0) return `row ${formatCount(row)}`;
      const time = interpolate(points, 'row', 'time', row);
      const when = kind === 'date' ? `${moment(new Date(time).toJSON() ?? '')} UTC` : `time ${amount(time, 1)}`;
      return `row ${formatCount(row)} · ${bins.width > 1 ? 'about ' : ''}${when}`;
    },
  };
}

function rowTicks(range: Range, mostTicks: number): Tick[] {
  const rows = roundNumbers(range.from, range.to - 1, mostTicks).filter(Number.isInteger);
  const ticks = rows.map((row) => ({ row, label: `row ${formatCount(row)}` }));
  return spaced(ticks, range, mostTicks);
}

function timeTicks(points: Point[], kind: 'date' | 'number', range: Range, mostTicks: number): Tick[] {
  const [first, last] = [range.from, range.to - 1].map((row) => interpolate(points, 'row', 'time', row));
  if (!(last > first)) return [];
  const times =
    kind === 'date'
      ? utcTicks(new Date(first), new Date(last), mostTicks).map(Number)
      : roundNumbers(first, last, mostTicks);
  const placed = times.map((time) => ({ row: interpolate(points, 'time', 'row', time), time }));
  return spaced(placed, range, mostTicks).map(({ row, time }, index, kept) => ({
    row,
    label:
      kind === 'date'
        ? dateLabel(time, times[1] - times[0], kept[index - 1]?.time ?? NaN)
        : String(Number(time.toPrecision(14))),
  }));
}

/** Drops ticks that crowd, as they do where the stream paused, or when d3's nearest round step is a short one. */
function spaced<T extends { readonly row: number }>(ticks: T[], { from, to }: Range, mostTicks: number): T[] {
  const kept: T[] = [];
  for (const tick of ticks)
    if (tick.row - (kept.at(-1)?.row ?? -Infinity) >= (0.8 * (to - from)) / mostTicks) kept.push(tick);
  return kept;
}

/** A second line gives the day or the year, whenever that is new. */
function dateLabel(time: number, step: number, previous: number): string {
  const write = (value: number, parts: Intl.DateTimeFormatOptions): string =>
    new Date(value).toLocaleDateString('en-GB', { ...parts, timeZone: 'UTC' });
  const isClock = step < DAY;
  const larger: Intl.DateTimeFormatOptions = { year: 'numeric', ...(isClock && { day: 'numeric', month: 'short' }) };
  const smaller = isClock
    ? new Date(time)
        .toISOString()
        .split('T')[1]
        .slice(0, step < SECOND ? 12 : step < MINUTE ? 8 : 5)
    : write(time, { month: 'short', ...(step < 28 * DAY && { day: 'numeric' }) });
  return write(time, larger) === write(previous, larger) ? smaller : `${smaller}\n${write(time, larger)}`;
}

/** Piecewise linear, and carried on beyond the ends. */
function interpolate(points: Point[], given: keyof Point, wanted: keyof Point, value: number): number {
  if (points.length === 1) return points[0][wanted];
  const index = bisector((point: Point) => point[given]).left(points, value, 1, points.length - 1);
  const [left, right] = [points[index - 1], points[index]];
  const share = (value - left[given]) / (right[given] - left[given]);
  return left[wanted] + (Number.isFinite(share) ? share : 0) * (right[wanted] - left[wanted]);
}
