// How a column moved, in its own units, from its values on either side of a change.
import { correlation, mean, present } from '../numerics/statistics.js';
import * as samples from '../numerics/two-samples.js';
import type { ColumnChange } from './finding.js';

const { notableSlope, robustMean, withoutSlope } = samples;

/** A column's change, with its size in the column's earlier standard deviations. */
export type Description = ColumnChange & { readonly size: number };

/** A column's values, less its cycle, and its usual standard deviation. */
export interface Sides {
  readonly name: string;
  readonly before: Float64Array;
  readonly after: Float64Array;
  readonly scale: number;
}

function moved(
  name: string,
  kind: 'mean' | 'spread' | 'trend' | 'share' | 'correlation',
  [before, after]: number[],
  scale = 1,
): Description {
  const size = Math.abs(after - before) / scale || 0;
  return { name, change: `${kind}-${after >= before ? 'up' : 'down'}`, before, after, size };
}

/** A step in the level, net of the earlier trend; or a new slope, if that accounts for most of the move. */
export function describeMean({ name, before, after, scale }: Sides, wandered: boolean): Description {
  const slope = notableSlope(before);
  const [old, net] = [present(withoutSlope(before, slope, before.length)), withoutSlope(after, slope)];
  // A level that wanders is known only from its last rows.
  const step = moved(name, 'mean', [wandered ? old.subarray(-2 * after.length) : old, net].map(robustMean), scale);
  const bend = notableSlope(net);
  const isBent = (bend * after.length) / (step.after - step.before) > 1;
  return isBent ? { ...moved(name, 'trend', [slope, slope + bend]), size: step.size } : step;
}

export function describeSpread({ name, before, after, scale }: Sides): Description {
  const spreads = [before, after].map((values) => samples.robustDeviation(withoutSlope(values, notableSlope(values))));
  return moved(name, 'spread', spreads, scale);
}

export function describeShape({ name, before, after }: Sides): Description {
  const ranges = samples.candidateRanges(before, after);
  const { index, ...move } = samples.largestShareMove(before, after, ranges);
  return { name, change: 'shape', ...move, range: ranges[index] };
}

export function describeShares({ name, ...sides }: Sides, labels: readonly string[]): Description {
  const ranges = labels.map((_, code) => [code, code] as const);
  const { index, before, after, size } = samples.largestShareMove(sides.before, sides.after, ranges);
  return { ...moved(name, 'share', [before, after]), size, category: labels[index] };
}

export function describeCorrelation(own: Sides, other: Sides): Description[] {
  const both = [correlation(own.before, other.before), correlation(own.after, other.after)];
  const of = (a: Sides, b: Sides): Description => ({ ...moved(a.name, 'correlation', both), partner: b.name });
  return [of(own, other), of(other, own)];
}

/** From the target's prediction errors. */
export function describeRelation({ name, ...sides }: Sides): Description {
  const [before, after] = [sides.before, sides.after].map((errors) =>
    Math.sqrt(mean(present(errors).map((e) => e * e))),
  );
  return { name, change: 'relation', before, after, size: Math.sqrt(Math.abs((after / before) ** 2 - 1)) || 0 };
}

/** The correlation of each value with the one before, or else of their distances from the usual level. */
export function describeMemory({ name, ...sides }: Sides, ofSizes: boolean): Description {
  const level = robustMean(sides.before);
  const series = [sides.before, sides.after].map((each) => (ofSizes ? each.map((x) => Math.abs(x - level)) : each));
  const both = series.map((values) => correlation(values.subarray(1), values));
  const parameter = ofSizes ? 'volatility-clustering' : 'autocorrelation';
  return { ...moved(name, 'correlation', both), change: 'parameter', parameter };
}
