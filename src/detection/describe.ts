// How a column moved, in its own units, from its values on either side of a change.
import { interquartileMean, median, quantileOfSorted } from '../numerics/quantiles.js';
import { argMax, clamp, correlation, mean, present, standardDeviation } from '../numerics/statistics.js';
import type { ColumnChange } from './finding.js';

/** A column's change, with its size in the column's earlier standard deviations. */
export interface Description {
  readonly change: ColumnChange;
  readonly size: number;
}

/** A column's values, less its cycle. */
export interface Sides {
  readonly name: string;
  readonly before: Float64Array;
  readonly after: Float64Array;
  /** The usual standard deviation. */
  readonly scale: number;
}

const direction = (before: number, after: number): 'up' | 'down' => (after >= before ? 'up' : 'down');
const ratio = (move: number, spread: number): number => (move === 0 ? 0 : Math.abs(move) / spread);

/** The values, each moved to within five deviations of their median, unless most of them are equal. */
function winsorised(series: Float64Array): Float64Array {
  const values = present(series);
  const centre = median(values);
  const reach = (5 * median(values.map((value) => Math.abs(value - centre)))) / 0.6745 || Infinity;
  return values.map((value) => clamp(value, centre - reach, centre + reach));
}

const levelOf = (values: Float64Array): number => mean(winsorised(values));
export const spreadOf = (values: Float64Array): number => standardDeviation(winsorised(values));

/** The slope between the two halves' interquartile means, or 0 if it is within four standard errors of that. */
function slopeOf(values: Float64Array): number {
  const half = values.length >> 1;
  const [first, second] = [values.subarray(0, half), values.subarray(-half)].map(present);
  if (Math.min(first.length, second.length) < 4) return 0;
  const rise = interquartileMean(second) - interquartileMean(first);
  const slope = rise / (values.length - half);
  const noise = spreadOf(values.map((value, row) => value - slope * row));
  return Math.abs(rise) > 4 * noise * Math.sqrt(2 / first.length) ? slope : 0;
}

/** The values less the line of this slope that passes through 0 at position `zero`. */
function levelled(values: Float64Array, slope: number, zero: number): Float64Array {
  return values.map((value, row) => value - slope * (row - zero));
}

/** A step in the level, net of the earlier trend; or a new slope, if that accounts for most of the move. */
export function describeMean({ name, before, after, scale }: Sides): Description {
  const slope = slopeOf(before);
  const net = levelled(after, slope, 0);
  const [from, to] = [levelOf(levelled(before, slope, before.length)), levelOf(net)];
  const bend = slopeOf(net);
  const size = ratio(to - from, scale);
  if ((bend * after.length) / (to - from) > 1)
    return { change: { name, change: `trend-${direction(0, bend)}`, before: slope, after: slope + bend }, size };
  return { change: { name, change: `mean-${direction(from, to)}`, before: from, after: to }, size };
}

export function describeSpread({ name, before, after, scale }: Sides): Description {
  const [from, to] = [before, after].map((values) => spreadOf(levelled(values, slopeOf(values), 0)));
  return { change: { name, change: `spread-${direction(from, to)}`, before: from, after: to }, size: ratio(to - from, scale) };
}

/** Of several subsets of the values, the one whose share moved most against its sampling error. */
function largestShareMove(
  { before, after }: Sides,
  tests: ((value: number) => boolean)[],
): { index: number; before: number; after: number; size: number } {
  const sides = [present(before), present(after)];
  const moves = tests.map((test, index) => {
    const [from, to] = sides.map((values) => values.filter(test).length / Math.max(values.length, 1));
    const share = (from + to) / 2;
    return { index, before: from, after: to, size: ratio(to - from, Math.sqrt(share * (1 - share))) };
  });
  return moves[argMax(moves.map(({ size }) => size))];
}

export function describeShape(sides: Sides): Description {
  const sorted = present(Float64Array.from([...sides.before, ...sides.after])).sort();
  const edges = Array.from({ length: 13 }, (_, index) => quantileOfSorted(sorted, index / 12));
  const ranges = edges.flatMap((low, index) =>
    edges.slice(index + 1, index + 5).map((high): [number, number] => [low, high]),
  );
  // The widest gap between the old values is where a new cluster would show.
  const old = present(sides.before).sort();
  const gap = argMax(old.subarray(1).map((value, at) => value - old[at]));
  ranges.push([(7 * old[gap] + old[gap + 1]) / 8, (old[gap] + 7 * old[gap + 1]) / 8]);
  const { index, before, after, size } = largestShareMove(
    sides,
    ranges.map(
      ([low, high]) =>
        (value) =>
          value >= low && value <= high,
    ),
  );
  return { change: { name: sides.name, change: 'shape', before, after, range: ranges[index] }, size };
}

export function describeShares(sides: Sides, labels: readonly string[]): Description {
  const { index, before, after, size } = largestShareMove(
    sides,
    labels.map((_, code) => (value) => value === code),
  );
  return {
    change: { name: sides.name, change: `share-${direction(before, after)}`, before, after, category: labels[index] },
    size,
  };
}

export function describeCorrelation(own: Sides, other: Sides): Description[] {
  const [before, after] = [correlation(own.before, other.before), correlation(own.after, other.after)];
  const change = `correlation-${direction(before, after)}` as const;
  return [[own.name, other.name], [other.name, own.name]].map(([name, partner]) => ({ change: { name, change, before, after, partner }, size: Math.abs(after - before) }));
}

/** From the target's prediction errors. */
export function describeRelation(sides: Sides): Description {
  const [before, after] = [sides.before, sides.after].map((errors) =>
    Math.sqrt(mean(present(errors).map((error) => error * error)) || 0),
  );
  const size = Math.sqrt(ratio(after * after - before * before, before * before));
  return { change: { name: sides.name, change: 'relation', before, after }, size };
}

/** The correlation of each value with the one before, or else of their distances from the usual level. */
export function describeMemory({ name, ...sides }: Sides, ofSizes: boolean): Description {
  const [before, after] = [sides.before, sides.after].map((series) => {
    const level = levelOf(series);
    const values = ofSizes ? series.map((value) => Math.abs(value - level)) : series;
    return correlation(values.subarray(1), values);
  });
  const parameter = ofSizes ? 'volatility-clustering' : 'autocorrelation';
  return { change: { name, change: 'parameter', parameter, before, after }, size: Math.abs(after - before) };
}
