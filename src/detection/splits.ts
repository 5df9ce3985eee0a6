import { mapColumn } from '../numerics/columns.js';
import { temporary } from '../numerics/pool.js';
import { median } from '../numerics/quantiles.js';
import { argMax, present, sum } from '../numerics/statistics.js';
import { type Family, NORMAL_SCORES } from './alternatives.js';
import { isLevel, nextResidual, replayOf, spikeLimit } from './baseline.js';
import { LONGEST_RUN } from './locate.js';
import { binsAmong } from './rank-sample.js';
import { LOOK_BACK, type Scene, SHORTEST_LEAD } from './signal.js';
import { bestSplit, type Split } from './split-evidence.js';
import { adjustedValues, firstFittedRow, type Track } from './track.js';

/** The margin, in nats, by which values overrule ranks on where a change began. */
export const INSISTING = 3;

/** Looks for a split from row `earliest` on, passing over missing values. `values` begin at row `from`. */
function splitOf(
  values: Float64Array,
  from: number,
  earliest: number,
  curves: boolean,
  transform: (values: Float64Array) => Float64Array,
): Split | null {
  const rows: number[] = [];
  for (let index = 0; index < values.length; index++) if (!Number.isNaN(values[index])) rows.push(from + index);
  const first = Math.max(rows.findLastIndex((row) => row < earliest) + 1, SHORTEST_LEAD);
  if (first > rows.length - 2) return null;
  const split = bestSplit(transform(present(values)), first, rows.length - 2, curves);
  return {
    ...split,
    start: rows[split.start],
    leadOver: (other) => split.leadOver(rows.findIndex((row) => row >= other)),
  };
}

/** Early in a stream, a smooth turn may be the first sight of a cycle. Later, its habits would show that. */
function mayBeCycle({ season }: Track, { breaks, end }: Scene): boolean {
  return !season && breaks.length === 0 && end < LOOK_BACK;
}

/** Replaces each lone spike by the median of its neighbourhood. */
function withoutSpikes(values: Float64Array): Float64Array {
  const limit = spikeLimit(values);
  const result = temporary(values.length);
  for (let index = 0; index < values.length; index++) {
    const value = (result[index] = values[index]);
    const isInside = index > 0 && index < values.length - 1;
    if (isInside && Math.abs(value - values[index - 1]) + Math.abs(value - values[index + 1]) <= limit) continue;
    const centre = median(values.subarray(Math.max(index - 3, 0), index + 4));
    if (Math.abs(value - centre) > limit) result[index] = centre;
  }
  return result;
}

/** The best step or bend in a track's own latest values. */
export function splitOfValues(track: Track, scene: Scene, rows: number): Split | null {
  const from = Math.max(scene.segmentStart, scene.end - rows);
  const values = adjustedValues(track, scene.recent, from, scene.end);
  return splitOf(values, from, from, mayBeCycle(track, scene), withoutSpikes);
}

/** The residuals of rows from `from` on, under the baseline as it stands. */
function residualsOf(track: Track, { recent, segmentStart, end }: Scene, from: number): Float64Array {
  const fitted = firstFittedRow(segmentStart, end);
  const values = adjustedValues(track, recent, fitted, end);
  const baseline = replayOf(track.baseline, values);
  return mapColumn(values, (value) => nextResidual(baseline, value)).subarray(from - fitted);
}

function firstRowCompared({ segmentStart, end }: Scene, start: number): number {
  return Math.max(firstFittedRow(segmentStart, end), start - Math.max(LONGEST_RUN, 8 * (end - start)));
}

/** The same in the normal scores of its residuals, or in their squares, where heavy tails cost no power. */
export function splitOfRanks(track: Track, scene: Scene, start: number, family: Family): Split | null {
  const from = firstRowCompared(scene, start);
  const power = family === 'spread' ? 2 : 1;
  const scores = (series: Float64Array): Float64Array =>
    Float64Array.from(binsAmong(series, track.random), (bin) => NORMAL_SCORES[bin] ** power);
  const curves = !isLevel(track.baseline) && mayBeCycle(track, scene);
  return splitOf(residualsOf(track, scene, from), from, start - (scene.end - start), curves, scores);
}

/** Ranks clip a large change of spread. Returns a later start than theirs if Laplace-distributed residuals insist. */
export function startOfSpread(track: Track, scene: Scene, start: number): number {
  const from = firstRowCompared(scene, start);
  const residuals = residualsOf(track, scene, from);
  const centre = median(present(residuals));
  const sizes = residuals.map((residual) => Math.abs(residual - centre));
  const fit = (count: number, total: number): number => (total > 0 ? -count * Math.log(total / count) : 0);
  const whole = present(sizes);
  const all = sum(whole);
  const fits = new Float64Array(scene.end - start);
  for (let row = scene.end - 1, count = 0, total = 0; row >= start; row--) {
    if (!Number.isNaN(sizes[row - from])) [count, total] = [count + 1, total + sizes[row - from]];
    fits[row - start] = fit(count, total) + fit(whole.length - count, all - total);
  }
  const best = argMax(fits.subarray(0, -2));
  return fits[best] > fits[0] + INSISTING ? start + best : start;
}
