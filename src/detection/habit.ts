import { median, quantileOfSorted } from '../numerics/quantiles.js';
import { clamp, present } from '../numerics/statistics.js';

const SHORTEST_BLOCK = 4;
/** A scale is judged only if the past holds this many blocks of it. */
const FEWEST_BLOCKS = 4;
/** Restlessness is believed only beyond this many standard errors, so that an independent series loses nothing. */
const SIGNIFICANT = 3;
/** What neighbouring steps of an independent series share, since each value is in two of them. */
const TOLERATED_RESTLESSNESS = 1.3;
const TRIMMED = 0.02;

/** A series without its missing values, as running sums. */
interface Sums {
  readonly sums: Float64Array;
  /** The positions of the change in question, and of those already reported. */
  readonly start: number;
  readonly breaks: readonly number[];
}

function sumsOf(values: Float64Array, start: number, breaks: readonly number[]): Sums {
  const sorted = present(values).sort();
  const level = median(present(values.subarray(start)));
  const low = Math.min(quantileOfSorted(sorted, TRIMMED), level);
  const high = Math.max(quantileOfSorted(sorted, 1 - TRIMMED), level);
  const sums = new Float64Array(sorted.length + 1);
  const positions = new Uint32Array(values.length);
  for (let row = 0, count = 0; row < values.length; row++) {
    positions[row] = count;
    if (!Number.isNaN(values[row])) sums[count + 1] = sums[count++] + clamp(values[row], low, high) - low;
  }
  return { sums, start: positions[start], breaks: breaks.map((row) => positions[row]) };
}

/** The mean of the `block` values from `at` on, less that of the `block` before. */
function contrast({ sums }: Sums, at: number, block: number): number {
  return (sums[at + block] - 2 * sums[at] + sums[at - block]) / block;
}

/** The mean and spread of the past's contrasts, with or without those that span a reported change. */
function pastContrasts(
  series: Sums,
  block: number,
  acrossBreaks: boolean,
): { mean: number; spread: number; count: number } {
  let [count, total, squares] = [0, 0, 0];
  for (let at = block, next = 0; at + block <= series.start; at++) {
    while (series.breaks[next] <= at - block) next++;
    if (!acrossBreaks && series.breaks[next] < at + block) continue;
    const value = contrast(series, at, block);
    count++;
    total += value;
    squares += value * value;
  }
  return { mean: total / count, spread: Math.sqrt(Math.max(squares / count - (total / count) ** 2, 0)), count };
}

/**
 * How far a move at `start` stands out from the moves that a restless series makes anyway, in their standard
 * deviations, on the time scale that shows it best. Infinite for a series that is calm between its reported `breaks`.
 */
export function prominence(values: Float64Array, start: number, breaks: readonly number[]): number {
  const series = sumsOf(values, start, breaks);
  const run = series.sums.length - 1 - series.start;
  const shortScales = [2, 4, 8, 16].map((block) => ({ block, ...pastContrasts(series, block, false) }));
  let [restless, best] = [false, 0];
  for (
    let block = Math.min(run, Math.floor(series.start / FEWEST_BLOCKS));
    block >= SHORTEST_BLOCK;
    block = Math.floor(block / 1.5)
  ) {
    const between = pastContrasts(series, block, false);
    const calm = Math.min(
      ...shortScales
        .filter((short) => short.block === 2 || 4 * short.block <= block)
        .map((short) => short.block * short.spread ** 2),
    );
    const excess = (block * between.spread ** 2) / (TOLERATED_RESTLESSNESS * calm);
    restless ||= Math.log(excess) > SIGNIFICANT * Math.sqrt((2 * block) / between.count);
    const { mean, spread } = pastContrasts(series, block, true);
    // A gradual change shows best a little after its first row.
    for (let at = series.start; at + block <= series.start + run; at++) {
      best = Math.max(best, Math.abs(contrast(series, at, block) - mean) / spread);
    }
  }
  return restless ? best : Infinity;
}

/** A measure of each step's size, on which a change of spread is a change of mean. The root tames heavy tails. */
export function stepSizes(values: Float64Array): Float64Array {
  return values.map((value, row) => Math.sqrt(Math.abs(value - values[row - 1])));
}
