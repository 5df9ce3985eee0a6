// Robust summaries of a stretch of a series, for comparing it with another. NaN is missing.
import { temporary } from './pool.js';
import { interquartileMean, median, quantileOfSorted } from './quantiles.js';
import { argMax, clamp, mean, present, standardDeviation } from './statistics.js';

export type Average = (values: Float64Array) => number;

/** The values, each moved to within five deviations of their median. If most are equal, the furthest 2% are. */
function winsorised(series: Float64Array): Float64Array {
  const values = present(series);
  const centre = median(values);
  const distances = values.map((value) => Math.abs(value - centre)).sort();
  const reach = (5 * quantileOfSorted(distances, 0.5)) / 0.6745 || distances[Math.floor(0.98 * distances.length)];
  return values.map((value) => clamp(value, centre - reach, centre + reach));
}

export function robustMean(values: Float64Array): number {
  return mean(winsorised(values));
}

export function robustDeviation(values: Float64Array): number {
  return standardDeviation(winsorised(values));
}

/** The values less the line of this slope that passes through 0 at position `zero`. */
export function withoutSlope(values: Float64Array, slope: number, zero = 0): Float64Array {
  return values.map((value, row) => value - slope * (row - zero));
}

/** The slope between the two halves' interquartile means, or 0 if it is within four standard errors of that. */
export function notableSlope(values: Float64Array): number {
  const half = values.length >> 1;
  const [first, second] = [values.subarray(0, half), values.subarray(values.length - half)].map(present);
  if (Math.min(first.length, second.length) < 4) return 0;
  const rise = interquartileMean(second) - interquartileMean(first);
  const slope = rise / (values.length - half);
  return Math.abs(rise) > 4 * robustDeviation(withoutSlope(values, slope)) * Math.sqrt(2 / first.length) ? slope : 0;
}

/** The averages of up to `most` blocks that end at `end`, newest first. Each has `length` values, `stride` apart. */
export function blockAverages(
  average: Average,
  values: Float64Array,
  end: number,
  length: number,
  stride = 1,
  most = Infinity,
): Float64Array {
  const blocks = temporary(clamp(Math.floor(end / (length * stride)), 0, most));
  const scratch = temporary(length);
  for (let block = 0; block < blocks.length; block++) {
    for (let index = 0; index < length; index++) scratch[index] = values[end - 1 - (block * length + index) * stride];
    blocks[block] = average(scratch);
  }
  return blocks;
}

/** The ranges between nearby twelfths of both samples, and the middle of the first's widest gap. */
export function candidateRanges(before: Float64Array, after: Float64Array): [number, number][] {
  const [old, both] = [before, Float64Array.from([...before, ...after])].map((values) => present(values).sort());
  const edges = Array.from({ length: 13 }, (_, index) => quantileOfSorted(both, index / 12));
  const gap = argMax(old.subarray(1).map((value, at) => value - old[at]));
  return [
    ...edges.flatMap((low, index) => edges.slice(index + 1, index + 5).map((high): [number, number] => [low, high])),
    [(7 * old[gap] + old[gap + 1]) / 8, (old[gap] + 7 * old[gap + 1]) / 8],
  ];
}

/** Of several ranges of values, the one whose share moved most. `size` is the move in standard deviations of a row. */
export function largestShareMove(
  first: Float64Array,
  second: Float64Array,
  ranges: readonly (readonly [number, number])[],
): { index: number; before: number; after: number; size: number } {
  const samples = [first, second].map(present);
  const moves = ranges.map(([low, high], index) => {
    const [before, after] = samples.map(
      (values) =>
        values.reduce((count, value) => count + Number(value >= low && value <= high), 0) / Math.max(values.length, 1),
    );
    const share = (before + after) / 2;
    return { index, before, after, size: Math.abs(after - before) / Math.sqrt(share * (1 - share)) || 0 };
  });
  return moves[argMax(moves.map(({ size }) => size))];
}
