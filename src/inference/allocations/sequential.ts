import type { AllocationForm } from '../../models/allocation.js';
import { type Columns, rowCount } from '../../numerics/columns.js';
import { logMeanExp, softmax } from '../../numerics/log-space.js';
import type { Random } from '../../numerics/random.js';
import { ancestors } from '../particles.js';
import { effectiveSampleSize } from '../weights.js';
import { copySeating, emptySeating, seat, type Seating } from './seating.js';

/**
 * Sequential importance sampling: `count` particles seat the rows one by one, in a random order, and are resampled
 * when their weights grow uneven. The evidence is unbiased, and the seating is one particle, drawn by weight.
 */
export function seatInTurn(
  form: AllocationForm,
  rows: Columns,
  count: number,
  random: Random,
): { logEvidence: number; seating: Seating } {
  let seatings = Array.from({ length: count }, () => emptySeating(form, rows));
  const logWeights = new Float64Array(count);
  for (const row of random.permutation(rowCount(rows))) {
    if (effectiveSampleSize(logWeights) < count / 2) {
      const parents = ancestors(softmax(logWeights), count, random.uniform());
      seatings = parents.map((parent, index) =>
        parent === parents[index - 1] ? copySeating(seatings[parent]) : seatings[parent],
      );
      logWeights.fill(logMeanExp(logWeights));
    }
    for (let index = 0; index < count; index++) logWeights[index] += seat(form, seatings[index], rows, row, random);
  }
  return { logEvidence: logMeanExp(logWeights), seating: seatings[random.categorical(softmax(logWeights))] };
}
