import type { Batch } from '../models/context.js';
import type { RowScores } from '../models/model.js';
import { temporary } from '../numerics/pool.js';
import { uniformAt } from '../numerics/random.js';
import type { Setup } from './model-set.js';
import { WARM_UP_ROWS } from './profile.js';
import type { RowSurprise } from './row-buffer.js';
import { modelSetOf, type Segment } from './segment.js';

const NEGLIGIBLE_WEIGHT = 1e-9;

/** Each row's log density under the mixture of the candidates that count. */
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
 * Averages the candidates' scores by their weights, into each row's surprise and, with a target, its prediction error. For
 * classes, that is the randomised probability integral transform, which is uniform whatever the inputs do so long as the
 * relation holds. A user's model gives no location, so there the surprise serves for both.
 */
export function averageScores(
  scores: readonly RowScores[],
  weights: Float64Array,
  batch: Batch,
  segment: Segment,
  setup: Setup,
): RowSurprise {
  const [{ target, models }, { candidates, responses }] = [setup, modelSetOf(segment, setup)];
  const logDensity = mixDensities(scores, weights);
  const surprise = new Float64Array(logDensity.length);
  // Rows with different cells present have surprises of different sizes, so only whole ones are compared.
  for (let row = 0; row < surprise.length; row++) surprise[row] = -logDensity[row];
  surprise.fill(NaN, 0, Math.max(WARM_UP_ROWS - batch.position[0], 0));
  for (const { index } of responses) {
    const values = batch.raw[index];
    for (let row = 0; row < surprise.length; row++) if (Number.isNaN(values[row])) surprise[row] = NaN;
  }
  if (target === null) return { surprise, errors: null };

  const location = temporary(surprise.length);
  scores.forEach(({ location: own }, place) => {
    const weight = weights[place];
    if (own && weight > NEGLIGIBLE_WEIGHT)
      for (let row = 0; row < own.length; row++) location[row] += weight * own[row];
  });
  const errors = new Float64Array(surprise.length);
  const locates = !models.some(({ definition }) => definition);
  const classifies = candidates[0].parts[0].factor.classes !== undefined;
  const { centre, scale } = segment.profiles[target];
  const truth = batch.raw[target];
  for (let row = 0; row < errors.length; row++) {
    if (!locates || Number.isNaN(surprise[row])) errors[row] = surprise[row];
    else if (classifies)
      errors[row] =
        location[row] + uniformAt(segment.ditherSeed, batch.position[row]) * Math.exp(logDensity[row]) - 0.5;
    else errors[row] = truth[row] - (centre + scale * location[row]);
  }
  return { surprise, errors };
}
