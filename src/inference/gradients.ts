import type { RowScores } from '../models/model.js';
import { temporary, withTemporaries } from '../numerics/pool.js';

const STEP = 1e-5;

/**
 * Writes the gradient of each row's log likelihood at θ, by forward differences. `score` is told which entry has been
 * moved, or the number of entries for θ itself.
 */
export function writeGradients(
  theta: Float64Array,
  gradients: readonly Float64Array[],
  score: (theta: Float64Array, scores: RowScores, entry: number) => void,
): void {
  withTemporaries(() => {
    const base = temporary(gradients[0].length);
    score(theta, { logDensity: base }, theta.length);
    gradients.forEach((gradient, entry) => {
      const step = STEP * Math.max(Math.abs(theta[entry]), 1);
      score(theta.with(entry, theta[entry] + step), { logDensity: gradient.fill(0) }, entry);
      for (let row = 0; row < gradient.length; row++) gradient[row] = (gradient[row] - base[row]) / step;
    });
  });
}
