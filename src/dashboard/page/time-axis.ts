/** Charts are laid out by row, since times may repeat, jump or go backwards. Times only label the rows. */
import { type Range, type StreamView, TIME_CHANNEL } from '../view.js';
import type { Bins } from './bins.js';
import { amount, count, moment } from './words.js';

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

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const MONTH = 30.44 * DAY;
const times = (unit: number, multiples: number[]): number[] => multiples.map((multiple) => multiple * unit);
const CLOCK_STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...times(SECOND, [1, 2, 5, 10, 15, 30]),
  ...times(MINUTE, [1, 2, 5, 10, 15, 30]),
  ...times(HOUR, [1, 2, 3, 6, 12]),
  ...times(DAY, [1, 2, 4, 7, 14]),
];

export function timeAxisOf(bins: Bins, kind: StreamView['time'], range: Range, mostTicks: number): TimeAxis {
  const points = bins
    .channel(TIME_CHANNEL)
    .mean.flatMap((time, bin) => (time === null ? [] : { row: bins.rows[bin], time }));
  const isOrdered = points.every(({ time }, index) => index === 0 || time >= points[index - 1].time);
  const gap = (range.to - range.from) / mostTicks;
  const timed = kind && isOrdered && points.length > 1 ? timeTicks(points, kind, range, mostTicks) : [];
  const byRow = (): Tick[] =>
    multiples(range.from, range.to - 1, roundStep(Math.max(1, gap))).map((row) => ({
      row,
      label: `row ${count(row)}`,
    }));
  return {
    ticks: timed.length > 1 ? timed : byRow(),
    describe(row) {
      if (!kind || points.length === 0) return `row ${count(row)}`;
      const time = interpolate(points, 'row', 'time', row);
      const when = kind === 'date' ? `${moment(new Date(time).toJSON() ?? '')} UTC` : `time ${amount(time, 1)}`;
      return `row ${count(row)} · ${bins.width > 1 ? 'about ' : ''}${when}`;
    },
  };
}

function timeTicks(points: Point[], kind: 'date' | 'number', range: Range, mostTicks: number): Tick[] {
  const [first, last] = [range.from, range.to - 1].map((row) => interpolate(points, 'row', 'time', row));
  if (!(last > first)) return [];
  const least = (last - first) / mostTicks;
  const step = kind === 'date' ? CLOCK_STEPS.find((candidate) => candidate >= least) : roundStep(least);
  const ticks: Tick[] = [];
  let previous = NaN;
  for (const time of step === undefined ? monthStarts(first, last, least) : multiples(first, last, step)) {
    const row = interpolate(points, 'time', 'row', time);
    // Ticks crowd where the stream paused.
    if (row - (ticks.at(-1)?.row ?? -Infinity) < (0.7 * (range.to - range.from)) / mostTicks) continue;
    const label = kind === 'number' ? String(Number(time.toPrecision(14))) : dateLabel(time, step, previous);
    ticks.push({ row, label });
    previous = time;
  }
  return ticks;
}

/** A second line gives the day or the year, whenever that is new. */
function dateLabel(time: number, step: number | undefined, previous: number): string {
  const write = (value: number, parts: Intl.DateTimeFormatOptions): string =>
    new Date(value).toLocaleDateString('en-GB', { ...parts, timeZone: 'UTC' });
  const isClock = step !== undefined && step < DAY;
  const larger: Intl.DateTimeFormatOptions = { year: 'numeric', ...(isClock && { day: 'numeric', month: 'short' }) };
  const smaller = isClock
    ? new Date(time)
        .toISOString()
        .split('T')[1]
        .slice(0, step < SECOND ? 12 : step < MINUTE ? 8 : 5)
    : write(time, { month: 'short', ...(step && { day: 'numeric' }) });
  return write(time, larger) === write(previous, larger) ? smaller : `${smaller}\n${write(time, larger)}`;
}

function monthStarts(first: number, last: number, least: number): number[] {
  const step =
    [1, 2, 3, 6].find((months) => months * MONTH >= least) ?? 12 * roundStep(Math.max(1, least / (12 * MONTH)));
  const monthOf = (time: number): number => 12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth();
  return multiples(monthOf(first), monthOf(last), step)
    .map((month) => new Date(0).setUTCFullYear(0, month))
    .filter((time) => time >= first);
}

/** The first of 1, 2, 5, 10 and so on that is no less than `least`. */
function roundStep(least: number): number {
  const unit = 10 ** Math.floor(Math.log10(least));
  return unit * ([1, 2, 5].find((multiple) => multiple * unit >= least) ?? 10);
}

function multiples(first: number, last: number, step: number): number[] {
  const start = Math.ceil(first / step);
  return Array.from({ length: Math.floor(last / step) - start + 1 }, (_, index) => (start + index) * step);
}

/** Piecewise linear, and carried on beyond the ends. */
function interpolate(points: Point[], given: keyof Point, wanted: keyof Point, value: number): number {
  if (points.length === 1) return points[0][wanted];
  const found = points.findIndex((point) => point[given] >= value);
  const index = found < 0 ? points.length - 1 : Math.max(1, found);
  const [left, right] = [points[index - 1], points[index]];
  const share = (value - left[given]) / (right[given] - left[given]);
  return left[wanted] + (Number.isFinite(share) ? share : 0) * (right[wanted] - left[wanted]);
}
