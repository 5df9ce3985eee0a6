import { normalQuantile } from '../numerics/distributions.js';
import { mean, sum, variance } from '../numerics/statistics.js';

/** A rank is kept as one of this many equally likely bins, so that it fits in a byte beside `MISSING`. */
export const BINS = 255;
export const MISSING = 255;

/** The normal score of each bin. The ends are near ±2.9, which clips outliers. */
export const NORMAL_SCORES = Float64Array.from({ length: BINS }, (_, bin) => normalQuantile((bin + 0.5) / BINS));

export type Family = 'mean' | 'spread' | 'shape';

/** One way in which ranks could stop being uniform. */
export interface Alternative {
  readonly family: Family;
  /** Its prior probability within its set. */
  readonly weight: number;
  /** A row's log Bayes factor against no change, by bin. The factor's mean is exactly 1 under no change. */
  readonly logFactors: Float64Array;
  /** Of `logFactors` under no change. */
  readonly mean: number;
  readonly variance: number;
}

export interface AlternativeSet {
  readonly members: readonly Alternative[];
  /** The factors of all members for bin 0, then for bin 1, and so on. */
  readonly factors: Float64Array;
  readonly weights: Float64Array;
}

/** An unnormalised density of the rank `u`, whose normal score is `z`. */
type Density = (z: number, u: number) => number;

function group(family: Family, weight: number, densities: Density[]): Alternative[] {
  return densities.map((density) => {
    const factors = NORMAL_SCORES.map((z, bin) => density(z, (bin + 0.5) / BINS));
    const average = mean(factors);
    const logFactors = factors.map((factor) => Math.log(factor / average));
    return {
      family,
      weight: weight / densities.length,
      logFactors,
      mean: mean(logFactors),
      variance: variance(logFactors),
    };
  });
}

function setOf(...groups: Alternative[][]): AlternativeSet {
  const total = sum(groups.flat().map(({ weight }) => weight));
  const members = groups.flat().map((member) => ({ ...member, weight: member.weight / total }));
  const factors = new Float64Array(BINS * members.length);
  members.forEach(({ logFactors }, index) =>
    logFactors.forEach((value, bin) => (factors[bin * members.length + index] = Math.exp(value))),
  );
  return { members, factors, weights: Float64Array.from(members, ({ weight }) => weight) };
}

const shift =
  (size: number): Density =>
  (z) =>
    Math.exp(size * z);
const scale =
  (ratio: number): Density =>
  (z) =>
    Math.exp(0.5 * z * z * (1 - 1 / ratio));
const ripple =
  (waves: number, sign: number): Density =>
  (_, u) =>
    1 + sign * 0.6 * Math.cos(Math.PI * waves * u);
const tail =
  (side: number): Density =>
  (z) =>
    side * z > 2 ? 6 : 1;
const bothTails: Density = (z) => (Math.abs(z) > 2 ? 60 : 1);

const upperShift =
  (size: number): Density =>
  (z) =>
    Math.exp(size * Math.max(z - 0.5, 0));
const topShare =
  (share: number, odds: number): Density =>
  (_, u) =>
    u > 1 - share ? odds : 1;

const shifts = (...sizes: number[]): Density[] => sizes.flatMap((size) => [shift(size), shift(-size)]);
const ripples = [3, 4, 5, 6].flatMap((waves) => [ripple(waves, 1), ripple(waves, -1)]);
const topShares = [0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9].flatMap((share) =>
  [1 / 6, 1 / 2, 2, 6].map((odds) => topShare(share, odds)),
);

export const ALTERNATIVES = {
  /** For a column. */
  any: setOf(
    group('mean', 0.5, shifts(0.5, 1)),
    group('mean', 0.12, shifts(0.25, 2)),
    group('spread', 0.22, [1 / 2, 2].map(scale)),
    group('spread', 0.06, [scale(1 / 9), scale(6), bothTails]),
    group('shape', 0.1, [...ripples, tail(1), tail(-1)]),
  ),
  /** For the product of two columns' scores. */
  shifts: setOf(group('mean', 1, shifts(0.25, 0.5, 1, 2))),
  /** For a yes-or-no series, whose yeses hold the top ranks. */
  shares: setOf(group('mean', 1, topShares)),
  /** For the models' surprise. Its lower ranks are so close together that every refit reorders them. */
  rises: setOf(group('mean', 1, [0.5, 1, 2].map(upperShift))),
};

export type AlternativeSetName = keyof typeof ALTERNATIVES;
