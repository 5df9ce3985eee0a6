// The Shiryaev–Roberts statistic: R ← (R + 1)·e sums the Bayes factors e of a change over its possible start rows.
import { RETAINED_ROWS } from '../models/series/priors.js';
import { argMax } from '../numerics/statistics.js';
import { type Alternative, ALTERNATIVES, type AlternativeSetName, MISSING } from './alternatives.js';

const LARGEST = 1e100;

export interface Statistic {
  readonly alternatives: AlternativeSetName;
  /** R, for each alternative. */
  readonly sums: Float64Array;
  /** Their mean, by the alternatives' prior probabilities. */
  value: number;
  /** Each row's bin, by row modulo `RETAINED_ROWS`. It is shorter until the stream has needed it all. */
  bins: Uint8Array;
}

export function startStatistic(alternatives: AlternativeSetName): Statistic {
  const sums = new Float64Array(ALTERNATIVES[alternatives].members.length);
  return { alternatives, sums, value: 0, bins: new Uint8Array(0) };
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
  const { factors, weights } = ALTERNATIVES[statistic.alternatives];
  let total = 0;
  for (let index = 0, at = bin * sums.length; index < sums.length; index++, at++) {
    const grown = (sums[index] + 1) * (divisors ? factors[at] / divisors[index] : factors[at]);
    total += weights[index] * (sums[index] = grown < LARGEST ? grown : LARGEST);
  }
  statistic.value = total;
}

/** The place of the alternative that counts for most. */
export function leadingAlternative({ alternatives, sums }: Statistic): number {
  return argMax(sums.map((each, index) => each * ALTERNATIVES[alternatives].weights[index]));
}

export function alternativeAt({ alternatives }: Statistic, place: number): Alternative {
  return ALTERNATIVES[alternatives].members[place];
}

/** An alternative's log Bayes factor for each retained row before `end`. */
export function logFactorsOf(statistic: Statistic, place: number, end: number): Float64Array {
  const { logFactors } = alternativeAt(statistic, place);
  const result = new Float64Array(Math.min(end, RETAINED_ROWS));
  for (let index = 0; index < result.length; index++)
    result[index] = logFactors[binAt(statistic, end - result.length + index)] ?? NaN;
  return result;
}

/** The start row, from `earliest` on, with the largest Bayes factor. `logMean` is the log of what divides each factor. */
export function likeliestStart(statistic: Statistic, place: number, earliest: number, end: number, logMean = 0): number {
  const { logFactors } = alternativeAt(statistic, place);
  let [start, best, total] = [end - 1, -Infinity, 0];
  for (let row = end - 1; row >= Math.max(earliest, end - RETAINED_ROWS / 2); row--) {
    total += logFactors[binAt(statistic, row)] - logMean || 0;
    if (total > best) [start, best] = [row, total];
  }
  return start;
}
