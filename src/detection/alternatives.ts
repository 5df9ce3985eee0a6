// The ways in which a series of ranks or of scores could change, each as a table of Bayes factors by bin.
import { normalQuantile } from '../numerics/distributions.js';
import { clamp, mean, sum } from '../numerics/statistics.js';
import { TUNING } from './constants.js';

/** A rank or a score is kept as one of this many bins, so that it fits in a byte beside `MISSING`. */
export const BINS = 255;
export const MISSING = 255;
/** A rank's bins are equally likely. A standardised score's are equally wide, and reach this far to either side. */
const SCORE_RANGE = 8;

const MIDDLES = Float64Array.from({ length: BINS }, (_, bin) => (bin + 0.5) / BINS);
/** The normal score of each bin of a rank. The ends are near ±2.9, which clips outliers. */
export const NORMAL_SCORES = MIDDLES.map(normalQuantile);

export function scoreBin(z: number): number {
  return Math.min(Math.floor(BINS * clamp((z / SCORE_RANGE + 1) / 2, 0, 1)), BINS - 1);
}

export interface Alternative {
  readonly family: 'mean' | 'spread' | 'shape';
  /** A row's log Bayes factor against no change, by bin. */
  readonly logFactors: Float64Array;
}

export interface AlternativeSet {
  readonly members: readonly Alternative[];
  /** The factors of all members for bin 0, then for bin 1, and so on. */
  readonly factors: Float64Array;
  /** The members' prior probabilities. */
  readonly weights: Float64Array;
  /** The past values that a row is ranked among. */
  readonly pastRows: number;
}

/** The factors by bin for a density of the rank u, whose normal score is z. Their mean is exactly 1 under no change. */
function ofRank(density: (z: number, u: number) => number): Float64Array {
  const factors = MIDDLES.map((u, bin) => density(NORMAL_SCORES[bin], u));
  const average = mean(factors);
  return factors.map((factor) => factor / average);
}

function ofScore(factor: (z: number) => number, clip: number): Float64Array {
  return MIDDLES.map((u) => factor(clamp(SCORE_RANGE * (2 * u - 1), -clip, clip)));
}

function setOf(...groups: [Alternative['family'], weight: number, Float64Array[]][]): AlternativeSet {
  const all = groups.flatMap(([family, weight, tables]) =>
    tables.map((table) => ({ family, table, weight: weight / tables.length })),
  );
  const total = sum(all.map(({ weight }) => weight));
  return {
    members: all.map(({ family, table }) => ({ family, logFactors: table.map(Math.log) })),
    factors: new Float64Array(BINS * all.length).map(
      (_, at) => all[at % all.length].table[Math.floor(at / all.length)],
    ),
    weights: Float64Array.from(all, ({ weight }) => weight / total),
    pastRows: TUNING.rankSample,
  };
}

const { smallestShift, shapeWeight, scoreClip } = TUNING;
/** Sizes are on a doubling grid, since an alternative loses little against a change within √2 of its own size. */
const sizes = (...multiples: number[]): number[] =>
  multiples.flatMap((each) => [each * smallestShift, -each * smallestShift]);
const shift = (size: number): Float64Array => ofRank((z) => Math.exp(size * z));
const normalShift = (size: number): Float64Array => ofScore((z) => Math.exp(size * (z - size / 2)), scoreClip);
const linear = (size: number, clip: number): Float64Array => ofScore((z) => 1 + size * z, clip);
/** The likelihood ratio of a normal whose variance is `ratio` times as large. */
const scaled = (ratio: number, z: number): number => Math.exp(0.5 * z * z * (1 - 1 / ratio)) / Math.sqrt(ratio);
const tilt = (low: number, high: number, odds: number): Float64Array =>
  ofRank((_, u) => (u > low && u < high ? odds : 1));
/** The smooth alternatives of Neyman (1937) that come after location and spread, on a cosine basis. */
const waves = [3, 4, 6].flatMap((order) =>
  sizes(3).map((size) => ofRank((_, u) => Math.exp(size * Math.cos(Math.PI * order * u)))),
);
const shares = [0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9].flatMap((share) =>
  [1 / 6, 1 / 2, 2, 6].map((odds) => tilt(1 - share, 1, odds)),
);

export const SMALLEST_SCORE_SHIFT = 0.6 * smallestShift;

export const ALTERNATIVES = {
  /** For a column's ranks. Shifts of the middle sizes come first: restarts find larger ones, and scores a new spread. */
  column: setOf(
    ['mean', 1, sizes(2, 4).map(shift)],
    ['mean', shapeWeight, sizes(1, 8).map(shift)],
    ['spread', shapeWeight, [1 / 8, 1 / 2, 2, 8].map((ratio) => ofRank((z) => scaled(ratio, z)))],
    ['shape', shapeWeight, [...waves, tilt(0, 1 / 32, 8), tilt(31 / 32, 1, 8)]],
  ),
  /** For the ranks of the product of two columns' scores. */
  shifts: setOf(['mean', 1, sizes(1, 2, 4, 8).map(shift)]),
  /** For a yes-or-no series, whose yeses hold the top ranks. A change is slow to show, so the past is longer. */
  shares: { ...setOf(['mean', 1, shares]), pastRows: 2 * TUNING.rankSample },
  /** For ranks that can only rise. The lower ones are so close together that every refit reorders them. */
  rises: setOf(['mean', 1, [2, 4, 8].map((each) => ofRank((z) => Math.exp(each * smallestShift * Math.max(z, 0))))]),
  /** For ranks that are symmetric, but whose spread depends on the past: the likelihood ratio of the sign, given the size. */
  signs: setOf(['mean', 1, [1, 2, 8].map((each) => ofRank((z) => 1 + Math.tanh(each * smallestShift * z)))]),
  /** For a score: exp(δz − δ²/2). This and the next are divided by their mean on the segment's past, if that exceeds 1. */
  scores: setOf(['mean', 1, [1, -1, 2, -2, 4, -4, 8, -8].map((each) => normalShift(each * SMALLEST_SCORE_SHIFT))]),
  /** For a column's errors, whose squares are the score of their variance. Most of what they tell is in the tails. */
  variance: setOf(
    ['spread', 2, [ofScore((z) => scaled(2, z), 1.5 * scoreClip)]],
    ['spread', 1, [ofScore((z) => scaled(1 / 2, z), scoreClip)]],
  ),
  /** For a score whose spread and skew depend on the past: 1 + δz has mean 1 whatever they are. */
  recurrent: setOf(['mean', 1, [1, -1, 2, -2, 4, -4].map((each) => linear(1 / (each * SCORE_RANGE), Infinity))]),
  /** The same for the product of two ranks, which is bounded. */
  memory: setOf(['mean', 1, sizes(0.4, 1.2).map((size) => linear(size, 0.9 / Math.abs(size)))]),
};

export type AlternativeSetName = keyof typeof ALTERNATIVES;
