import type { AllocationForm } from '../../models/allocation.js';
import { type Columns, rowCount } from '../../numerics/columns.js';
import { logMeanExp, softmax } from '../../numerics/log-space.js';
import type { Random } from '../../numerics/random.js';
import { ancestors } from '../particles.js';
import { effectiveSampleSize, logMeanVariance } from '../weights.js';
import { copySeating, emptySeating, redrawConcentration, seat, type Seating } from './seating.js';

export interface Seated {
  /** Of the rows that were seated, given the earlier ones. It is unbiased before its log is taken. */
  readonly logEvidence: number;
  /** Of that, were the particles independent. */
  readonly variance: number;
  readonly resamplings: number;
  /** Equally weighted. */
  readonly seatings: Seating[];
}

/** Sequential importance sampling: each particle seats the rows in `order`, and uneven weights are resampled. */
export function seatInTurn(
  form: AllocationForm,
  start: Seating[],
  rows: Columns,
  order: Iterable<number>,
  random: Random,
): Seated {
  let [seatings, logEvidence, variance, resamplings] = [start, 0, 0, 0];
  const logWeights = new Float64Array(start.length);
  const resample = (): void => {
    const parents = ancestors(softmax(logWeights), start.length, random.uniform());
    seatings = parents.map((parent, index) =>
      parent === parents[index - 1] ? copySeating(seatings[parent]) : seatings[parent],
    );
    for (const seating of seatings) redrawConcentration(form, seating, random);
    logEvidence += logMeanExp(logWeights);
    variance += logMeanVariance(logWeights);
    resamplings++;
    logWeights.fill(0);
  };
  for (const row of order) {
    if (effectiveSampleSize(logWeights) < start.length / 2) resample();
    for (let index = 0; index < start.length; index++)
      logWeights[index] += seat(form, seatings[index], rows, row, random);
  }
  resample();
  return { logEvidence, variance, resamplings, seatings };
}

/** From no rows to all of them, in a random order. */
export function seatAll(form: AllocationForm, rows: Columns, count: number, random: Random): Seated {
  const start = Array.from({ length: count }, () => emptySeating(form, rowCount(rows), random));
  return seatInTurn(form, start, rows, random.permutation(rowCount(rows)), random);
}

/** Equally weighted seatings from several runs. A run that missed a cluster must count for as little as its evidence. */
export function poolSeatings(runs: readonly Seated[], count: number, random: Random): Seating[] {
  const logWeights = runs.flatMap(({ logEvidence, seatings }) => seatings.map(() => logEvidence));
  const all = runs.flatMap(({ seatings }) => seatings);
  return ancestors(softmax(new Float64Array(logWeights)), count, random.uniform()).map((at) => copySeating(all[at]));
}
