import { normalQuantile } from '../numerics/distributions.js';
import { clamp, mean, sum } from '../numerics/statistics.js';
import { TUNING } from './constants.js';

/** A rank or a score is kept as one of this many bins, so that it fits in a byte beside `MISSING`. */
export const BINS = 255;
export const MISSING = 255;

/** The normal score of each of the equally likely bins of a rank. The ends are near ±2.9, which clips outliers. */
export const NORMAL_SCORES = Float64Array.from({ length: BINS }, (_, bin) => normalQuantile((bin + 0.5) / BINS));

/** The bin of a standardised score, which is clipped. These bins are equally wide. */
export function scoreBin(z: number): number {
  return Math.round(((BINS - 1) * (clamp(z / TUNING.scoreClip, -1, 1) + 1)) / 2);
}

/** One way in which a series could change. */
export interface Alternative {
  readonly family: 'mean' | 'spread' | 'shape';
  /** A row's log Bayes factor against no change, by bin. For a rank, the factor's mean is exactly 1 under no change. */
  readonly logFactors: Float64Array;
}

export interface AlternativeSet {
  readonly members: readonly Alternative[];
  /** The factors of all members for bin 0, then for bin 1, and so on. */
  readonly factors: Float64Array;
  /** The members' prior probabilities. */
  readonly weights: Float64Array;
}

/** An unnormalised density of the rank `u`, whose normal score is `z`. */
type Density = (z: number, u: number) => number;

function setOf(...groups: [Alternative['family'], weight: number, Density[]][]): AlternativeSet {
  const members = groups.flatMap(([family, , densities]) =>
    densities.map((density) => {
      const factors = NORMAL_SCORES.map((z, bin) => density(z, (bin + 0.5) / BINS));
      const average = mean(factors);
      return { family, logFactors: factors.map((factor) => Math.log(factor / average)) };
    }),
  );
  const weights = new Float64Array(groups.flatMap(([, weight, { length }]) => Array<number>(length).fill(weight / length)));
  const factors = Float64Array.from({ length: BINS * members.length }, (_, at) =>
    Math.exp(members[at % members.length].logFactors[Math.floor(at / members.length)]),
  );
  const total = sum(weights);
  return { members, factors, weights: weights.map((weight) => weight / total) };
}

const { smallestShift, spreadWeight, shapeWeight, scoreClip } = TUNING;
/** Sizes are on a doubling grid, since an alternative loses little against a change within √2 of its own size. */
const SHIFTS = [1, 2, 4, 8].flatMap((multiple) => [multiple * smallestShift, -multiple * smallestShift]);
const shifts = (sizes: number[]): Density[] => sizes.map((size) => (z) => Math.exp(size * z));
const scales = (ratios: number[]): Density[] => ratios.map((ratio) => (z) => Math.exp(0.5 * z * z * (1 - 1 / ratio)));
/** The smooth alternatives of Neyman (1937) that come after location and spread, on a cosine basis. */
const waves = [3, 4, 5, 6].flatMap((order) => [1, -1].map((sign): Density => (_, u) => Math.exp(sign * 0.7 * Math.cos(Math.PI * order * u))));
const tilt = (low: number, high: number, odds: number): Density => (_, u) => (u > low && u < high ? odds : 1);
const tails = [tilt(0, 1 / 32, 8), tilt(31 / 32, 1, 8)];
const shares = [0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9].flatMap((share) =>
  [1 / 6, 1 / 2, 2, 6].map((odds) => tilt(1 - share, 1, odds)),
);

export const ALTERNATIVES = {
  /** For a column's ranks. The middle sizes count for more: they are the commonest, and restarts find the largest. */
  column: setOf(
    ['mean', 0.8 * (1 - spreadWeight - shapeWeight), shifts(SHIFTS.slice(2, 6))],
    ['mean', 0.2 * (1 - spreadWeight - shapeWeight), shifts([...SHIFTS.slice(0, 2), ...SHIFTS.slice(6)])],
    ['spread', 0.8 * spreadWeight, scales([1 / 2, 2])],
    ['spread', 0.2 * spreadWeight, scales([1 / 8, 8])],
    ['shape', shapeWeight, [...waves, ...tails]],
  ),
  /** For the ranks of the product of two columns' scores. */
  shifts: setOf(['mean', 1, shifts(SHIFTS)]),
  /** For a yes-or-no series, whose yeses hold the top ranks. */
  shares: setOf(['mean', 1, shares]),
  /** For ranks that can only rise. The lower ones are so close together that every refit reorders them. */
  rises: setOf(['mean', 1, [2, 4, 8].map((multiple) => (z) => Math.exp(multiple * smallestShift * Math.max(z, 0)))]),
  /** For a clipped score: exp(δz), which is divided by its own mean on the segment's past. */
  scores: setOf(['mean', 1, SHIFTS.map((size) => (_, u) => Math.exp(0.6 * size * scoreClip * (2 * u - 1)))]),
};

export type AlternativeSetName = keyof typeof ALTERNATIVES;
