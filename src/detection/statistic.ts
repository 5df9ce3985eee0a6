// The Shiryaev–Roberts statistic: R ← (R + 1)·e sums the Bayes factors e of a change over its possible start rows.
import { RETAINED_ROWS } from '../models/series/priors.js';
import type { Random } from '../numerics/random.js';
import { rankAndAdd, type RankSample } from '../numerics/rank-sample.js';
import { argMax } from '../numerics/statistics.js';
import { ALTERNATIVES, type AlternativeSet, type AlternativeSetName, BINS, MISSING } from './alternatives.js';

export interface Statistic {
  readonly alternatives: AlternativeSet;
  /** R, for each alternative. */
  readonly sums: Float64Array;
  /** Their mean, by the alternatives' prior probabilities. */
  value: number;
  /** Each row's bin, by row modulo `RETAINED_ROWS`. It is shorter until the stream has needed it all. */
  bins: Uint8Array;
}

/** A series whose values are ranked in a sample of its past, which begins at row `since`. */
export interface Ranked {
  readonly statistic: Statistic;
  readonly sample: RankSample;
  since: number;
}

export function startStatistic(name: AlternativeSetName): Statistic {
  const alternatives = ALTERNATIVES[name];
  return { alternatives, sums: new Float64Array(alternatives.members.length), value: 0, bins: new Uint8Array(0) };
}

export function clearStatistic(statistic: Statistic): void {
  statistic.sums.fill(0);
  statistic.value = 0;
}

export function binAt({ bins }: Statistic, row: number): number {
  return bins[row % RETAINED_ROWS] ?? MISSING;
}

/** Takes in a row. Its factors are divided by `divisors` where their mean may exceed 1. */
export function addBin(statistic: Statistic, row: number, bin: number, divisors?: Float64Array): void {
  const place = row % RETAINED_ROWS;
  if (place >= statistic.bins.length) {
    const first = statistic.bins;
    statistic.bins = new Uint8Array(place < RETAINED_ROWS / 4 ? RETAINED_ROWS / 4 : RETAINED_ROWS).fill(MISSING);
    statistic.bins.set(first);
  }
  statistic.bins[place] = bin;
  if (bin === MISSING) return;
  const { sums } = statistic;
  const { factors, weights } = statistic.alternatives;
  let total = 0;
  for (let index = 0, at = bin * sums.length; index < sums.length; index++, at++) {
    const grown = (sums[index] + 1) * factors[at];
    total += weights[index] * (sums[index] = divisors === undefined ? grown : grown / divisors[index]);
  }
  statistic.value = total;
  // Among thousands of series that all change, some wait long for their turn.
  if (total > 1e100) sums.forEach((each, index) => (sums[index] = each / 1e10));
}

/** Takes in a row by its value's rank in the series' past. */
export function addRank({ statistic, sample }: Ranked, row: number, value: number, random: Random): void {
  const rank = Number.isNaN(value) ? NaN : rankAndAdd(sample, value, statistic.alternatives.pastRows, random);
  addBin(statistic, row, rank >= 0 ? Math.floor(BINS * rank) : MISSING);
}

/** The place of the alternative that counts for most. */
export function leadingAlternative({ alternatives, sums }: Statistic): number {
  return argMax(sums.map((each, index) => each * alternatives.weights[index]));
}

/** An alternative's log Bayes factor for each retained row before `end`. */
export function logFactorsOf(statistic: Statistic, place: number, end: number): Float64Array {
  const { logFactors } = statistic.alternatives.members[place];
  const first = Math.max(end - RETAINED_ROWS, 0);
  return new Float64Array(end - first).map((_, index) => logFactors[binAt(statistic, first + index)] ?? NaN);
}

/** How many of the last rows, up to `most`, have the largest Bayes factor. Each row's is divided by `mean`. */
export function likeliestSpan(logFactors: Float64Array, most: number, mean: number): number {
  let [best, highest] = [1, -Infinity];
  for (let span = 1, total = 0; span <= Math.min(most, RETAINED_ROWS / 2); span++) {
    total += logFactors[logFactors.length - span] - Math.log(mean) || 0;
    if (total > highest) [best, highest] = [span, total];
  }
  return best;
}
