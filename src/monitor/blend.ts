import type { Batch, ColumnProfile } from '../models/context.js';
import type { RowScores } from '../models/model.js';
import { temporary } from '../numerics/pool.js';
import { uniformAt } from '../numerics/random.js';
import type { HeldRows } from './held.js';
import type { LineUp, Setting } from './line-up.js';
import { WARM_UP_ROWS } from './profile.js';

const NEGLIGIBLE_WEIGHT = 1e-9;

/** Each row's log density under the mixture of the rivals that count. */
function mixDensities(scores: readonly RowScores[], weights: Float64Array): Float64Array {
  const counting = [...weights.keys()].filter((place) => weights[place] > NEGLIGIBLE_WEIGHT);
  const { length } = scores[0].logDensity;
  const mixed = temporary(length).fill(-Infinity);
  const totals = temporary(length);
  for (const place of counting) {
    const { logDensity } = scores[place];
    for (let row = 0; row < length; row++) mixed[row] = Math.max(mixed[row], logDensity[row]);
  }
  if (counting.length === 1) return mixed;
  for (const place of counting) {
    const { logDensity } = scores[place];
    for (let row = 0; row < length; row++) {
      totals[row] += weights[place] * (logDensity[row] === mixed[row] ? 1 : Math.exp(logDensity[row] - mixed[row]));
    }
  }
  for (let row = 0; row < length; row++) mixed[row] += Math.log(totals[row]);
  return mixed;
}

/**
 * Blends the rivals' scores by their weights, into each row's surprise and, with a target, its prediction error. For
 * classes, that is the class's randomised place in the predicted distribution, which is uniform whatever the inputs
 * do so long as the relation holds. A user's model gives no location, so there the surprise serves for both.
 */
export function blendScores(
  scores: readonly RowScores[],
  { weights, salt, profiles }: { weights: Float64Array; salt: number; profiles: readonly ColumnProfile[] },
  batch: Batch,
  { rivals, responses }: LineUp,
  { target, models }: Setting,
  { surprise, watched }: HeldRows,
): void {
  const logDensity = mixDensities(scores, weights);
  // Rows with different cells present have surprises of different sizes, so only whole ones are compared.
  for (let row = 0; row < surprise.length; row++) surprise[row] = -logDensity[row];
  surprise.fill(NaN, 0, Math.max(WARM_UP_ROWS - batch.position[0], 0));
  for (const { index } of responses) {
    const values = batch.raw[index];
    for (let row = 0; row < surprise.length; row++) if (Number.isNaN(values[row])) surprise[row] = NaN;
  }
  if (target === null) return;

  const location = temporary(surprise.length);
  scores.forEach(({ location: own }, place) => {
    const weight = weights[place];
    if (own && weight > NEGLIGIBLE_WEIGHT)
      for (let row = 0; row < own.length; row++) location[row] += weight * own[row];
  });
  const errors = watched[target];
  const locates = !models.some(({ definition }) => definition);
  const classifies = rivals[0].parts[0].factor.classes !== undefined;
  const { centre, scale } = profiles[target];
  const truth = batch.raw[target];
  for (let row = 0; row < errors.length; row++) {
    if (!locates || Number.isNaN(surprise[row])) errors[row] = surprise[row];
    else if (classifies)
      errors[row] = location[row] + uniformAt(salt, batch.position[row]) * Math.exp(logDensity[row]) - 0.5;
    else errors[row] = truth[row] - (centre + scale * location[row]);
  }
}
