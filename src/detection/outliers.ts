import { median } from '../numerics/quantiles.js';
import { present } from '../numerics/statistics.js';
import { isLevel } from './baseline.js';
import { clearStatistics, restartChannel } from './channel.js';
import type { ColumnChange, Finding } from './finding.js';
import { rowsOf, type Scene } from './signal.js';
import { addToTail, recordSurprise, startTail, tailSurprise } from './tail.js';
import { isMeasurement, type Track } from './track.js';

/** A burst is reported after this many calm rows, or at this age. Extremes within the gap still belong to it. */
const CALM_ROWS = 5;
const LONGEST_BURST = 44;
const BURST_GAP = 40;
/** A dip or swell too mild for any one row shows in an average that fades over this many. */
const SMOOTHING = 8;
/** In mean deviations from the old level. */
const LEFT_BEHIND = 2.5;
/** A new spread is known from a few dozen rows, and may be two standard errors wider than they say. */
const SPREAD_ALLOWANCE = 1.25;

/** One track's most extreme row within a burst. */
interface Extreme {
  readonly track: number;
  readonly value: number;
  readonly expected: number;
  readonly surprise: number;
}

/** Extreme rows close together, which are reported once, and only if they do not turn out to be a change. */
interface Burst {
  readonly start: number;
  last: number;
  reported: boolean;
  readonly extremes: Extreme[];
}

/** A row far from its forecast, which may be the first of a new level. */
export interface Jump {
  readonly track: number;
  readonly row: number;
  readonly size: number;
  readonly surprise: number;
}

export interface Extremes {
  burst: Burst | null;
  jumps: Jump[];
}

export interface Sensitivity {
  /** The surprise, in nats, that makes a record an outlier. */
  readonly threshold: number;
  readonly blockRows: number;
}

/** Tests a value against the upper and lower tails at `first`, which then learn it. */
function testAndLearn({ tails }: Track, first: number, value: number, blockRows: number): number {
  const surprise = Math.max(recordSurprise(tails[first], value), recordSurprise(tails[first + 1], -value));
  addToTail(tails[first], value, blockRows);
  addToTail(tails[first + 1], -value, blockRows);
  return surprise;
}

function extendBurst(extremes: Extremes, row: number, extreme: Extreme): void {
  const burst = (extremes.burst ??= { start: row, last: row, reported: false, extremes: [] });
  const place = burst.extremes.findIndex(({ track }) => track === extreme.track);
  burst.last = row;
  if (place < 0) burst.extremes.push(extreme);
  else if (extreme.surprise > burst.extremes[place].surprise) burst.extremes[place] = extreme;
}

/** Looks for an extreme in a track's latest residual, value and running average. */
export function watchExtremes(
  extremes: Extremes,
  track: Track,
  row: number,
  value: number,
  { threshold, blockRows }: Sensitivity,
): void {
  if (Number.isNaN(value)) return;
  const { values, length } = track.channel.sample;
  const level = isLevel(track.baseline);
  const residual = level ? value - values[length >> 1] : track.residual;
  const usual = track.tails[2].centre;
  const tail = track.tails[residual > 0 ? 0 : 1];
  const jumped =
    !level && Math.abs(residual) > tail.peaks[2] && !extremes.jumps.some((jump) => jump.track === track.index);
  const rarity = jumped ? tailSurprise(tail, Math.abs(residual), blockRows) : 0;

  const byResidual = testAndLearn(track, 0, residual, blockRows);
  const byRow = Math.max(byResidual, testAndLearn(track, 2, value, blockRows));
  // An extreme row is reported for itself, and must not go on ringing in the average.
  if (Number.isNaN(track.average)) track.average = value;
  else if (byRow <= threshold) track.average += (value - track.average) / SMOOTHING;
  const byAverage = testAndLearn(track, 4, track.average, blockRows);
  const surprise = (value - usual) / (track.average - usual) > 0.5 ? Math.max(byRow, byAverage) : byRow;

  if (jumped && Math.max(byResidual, rarity) > threshold)
    extremes.jumps.push({ track: track.index, row, size: residual, surprise: rarity });
  if (surprise <= threshold) return;
  // No real series is normal far out, so beyond the threshold the evidence grows only with the log.
  const tempered = threshold * (1 + Math.log(surprise / threshold));
  extendBurst(extremes, row, {
    track: track.index,
    value,
    expected: byResidual > threshold ? value - residual : usual,
    surprise: tempered,
  });
}

/** Reports the burst under way, unless that has been done. */
export function reportBurst({ burst }: Extremes, tracks: readonly Track[], row: number, passed = true): Finding | null {
  if (!burst || burst.reported) return null;
  burst.reported = true;
  for (const { index, kind, channel } of tracks) {
    // A burst that has been reported must not come back as the evidence of a change. It also upsets the models.
    if (kind === 'surprise') restartChannel(channel, row + 1);
    else if (passed && burst.last > burst.start && burst.extremes.some(({ track }) => track === index))
      clearStatistics(channel, row + 1);
  }
  const ranked = burst.extremes.toSorted((a, b) => b.surprise - a.surprise);
  const columns = ranked.map(({ track, value, expected }) => ({
    name: tracks[track].name,
    change: value >= expected ? ('spike-up' as const) : ('spike-down' as const),
    before: expected,
    after: value,
  }));
  return {
    kind: 'outlier',
    row,
    startRow: burst.start,
    endRow: burst.last,
    logBayesFactor: ranked[0].surprise,
    columns,
  };
}

/** Reports a burst once it has passed. While a change is `suspected` it waits, for a time, to see if that is it. */
export function settleBurst(
  extremes: Extremes,
  tracks: readonly Track[],
  row: number,
  suspected: boolean,
): Finding | null {
  const { burst, jumps } = extremes;
  if (!burst) return null;
  if (burst.reported && row - burst.last >= BURST_GAP) extremes.burst = null;
  const passed = row - burst.last >= CALM_ROWS && !suspected && jumps.length === 0;
  return passed || row - burst.start >= LONGEST_BURST ? reportBurst(extremes, tracks, row, passed) : null;
}

/**
 * Moves a track's tails to the level or spread that it has changed to. The records stand, since a stream often comes
 * back, unless the old level has been left far behind.
 */
function followChange(track: Track, level: number, column: ColumnChange | undefined): void {
  const { tails } = track;
  if (Math.abs(level - tails[2].centre) > LEFT_BEHIND * tails[2].deviation) {
    track.average = NaN;
    for (let place = 2; place < tails.length; place++) tails[place] = startTail();
  } else if (column?.change === 'spread-up' && column.before > 0) {
    for (const tail of tails) tail.deviation *= (SPREAD_ALLOWANCE * column.after) / column.before;
  } else if (column?.change.startsWith('mean') && isLevel(track.baseline)) {
    for (let place = 2; place < tails.length; place++) tails[place].centre = place % 2 === 0 ? level : -level;
  }
}

/** A reported change accounts for the extremes from its first row on. Call this before the tracks restart. */
export function absorbExtremes(
  extremes: Extremes,
  tracks: readonly Track[],
  { recent, end }: Scene,
  start: number,
  columns: readonly ColumnChange[],
): void {
  extremes.jumps = extremes.jumps.filter(({ row }) => row > start + CALM_ROWS);
  if (extremes.burst && extremes.burst.last >= start - CALM_ROWS) extremes.burst.reported = true;
  for (const track of tracks.filter(isMeasurement)) {
    followChange(
      track,
      median(present(rowsOf(recent, track.index, start, end))),
      columns.find(({ name }) => name === track.name),
    );
  }
}
