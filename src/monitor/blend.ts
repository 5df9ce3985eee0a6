import { type Batch, type ColumnProfile, inOwnUnits } from '../models/context.js';
import type { RowScores } from '../models/model.js';
import { logAddExp } from '../numerics/log-space.js';
import { uniformAt } from '../numerics/random.js';
import type { HeldRows } from './held.js';
import type { LineUp, Setting } from './line-up.js';
import { WARM_UP_ROWS } from './profile.js';

const NEGLIGIBLE_WEIGHT = 1e-9;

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
  const logDensity = new Float64Array(surprise.length).fill(-Infinity);
  const location = new Float64Array(surprise.length);
  scores.forEach((own, place) => {
    const [weight, logWeight] = [weights[place], Math.log(weights[place])];
    for (let row = 0; weight > NEGLIGIBLE_WEIGHT && row < logDensity.length; row++) {
      logDensity[row] = logAddExp(logDensity[row], logWeight + own.logDensity[row]);
      if (own.location) location[row] += weight * own.location[row];
    }
  });

  // Rows with different cells present have surprises of different sizes, so only whole ones are compared.
  for (let row = 0; row < surprise.length; row++)
    surprise[row] = batch.position[row] < WARM_UP_ROWS ? NaN : -logDensity[row];
  for (const { index } of responses) {
    const values = batch.raw[index];
    for (let row = 0; row < surprise.length; row++) if (Number.isNaN(values[row])) surprise[row] = NaN;
  }
  if (target === null) return;

  const errors = watched[target];
  const locates = !models.some(({ definition }) => definition);
  const classifies = rivals[0].parts[0].factor.classes !== undefined;
  for (let row = 0; row < errors.length; row++) {
    if (!locates || Number.isNaN(surprise[row])) errors[row] = surprise[row];
    else if (classifies)
      errors[row] = location[row] + uniformAt(salt, batch.position[row]) * Math.exp(logDensity[row]) - 0.5;
    else errors[row] = batch.raw[target][row] - inOwnUnits(profiles[target], location[row]);
  }
}
