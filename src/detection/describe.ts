import { quantileOfSorted } from '../numerics/quantiles.js';
import { argMax, correlation, mean, present, standardDeviation } from '../numerics/statistics.js';
import type { ColumnChange } from './finding.js';

/** A column's change, with its size in the column's earlier standard deviations. */
export interface Description {
  readonly change: ColumnChange;
  readonly size: number;
}

/** A column's values on either side of a change. */
export interface Sides {
  readonly name: string;
  readonly before: Float64Array;
  readonly after: Float64Array;
}

const direction = (before: number, after: number): 'up' | 'down' => (after >= before ? 'up' : 'down');
const ratio = (move: number, spread: number): number => (move === 0 ? 0 : Math.abs(move) / spread);

function measured(
  { name, before, after }: Sides,
  kind: 'mean' | 'spread' | 'trend',
  measure: (values: Float64Array) => number,
): ColumnChange {
  const [from, to] = [measure(before), measure(after)];
  return { name, change: `${kind}-${direction(from, to)}`, before: from, after: to };
}

const meanOf = (values: Float64Array): number => mean(present(values)) || 0;
const spreadOf = (values: Float64Array): number => standardDeviation(present(values));

function slopeOf(values: Float64Array): number {
  const rows = values.map((value, row) => (Number.isNaN(value) ? NaN : row));
  return (correlation(rows, values) * spreadOf(values)) / spreadOf(rows) || 0;
}

export function describeMean(sides: Sides): Description {
  const change = measured(sides, 'mean', meanOf);
  return { change, size: ratio(change.after - change.before, spreadOf(sides.before)) };
}

export function describeSpread(sides: Sides): Description {
  const change = measured(sides, 'spread', spreadOf);
  return { change, size: ratio(change.after - change.before, change.before) };
}

export function describeTrend(sides: Sides): Description {
  const change = measured(sides, 'trend', slopeOf);
  return { change, size: ratio((change.after - change.before) * sides.after.length, spreadOf(sides.before)) };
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

export function describeCorrelation(own: Sides, other: Sides): Description {
  const [before, after] = [correlation(own.before, other.before), correlation(own.after, other.after)];
  const change = `correlation-${direction(before, after)}` as const;
  return { change: { name: own.name, change, before, after, partner: other.name }, size: Math.abs(after - before) };
}

/** From the target's prediction errors. */
export function describeRelation(sides: Sides): Description {
  const [before, after] = [sides.before, sides.after].map((errors) =>
    Math.sqrt(meanOf(errors.map((error) => error * error))),
  );
  const size = Math.sqrt(ratio(after * after - before * before, before * before));
  return { change: { name: sides.name, change: 'relation', before, after }, size };
}
