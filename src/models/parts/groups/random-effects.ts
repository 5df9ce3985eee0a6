import {
  type Cholesky,
  choleskyKernel,
  logDeterminant,
  solve,
  solveUpper,
  timesTransposed,
} from '../../../numerics/cholesky.js';
import { logSumExp } from '../../../numerics/log-space.js';
import { dot } from '../../../numerics/statistics.js';

const ROOT_TEN = Math.sqrt(10);
/** The five-point Gauss–Hermite rule for a standard normal: each node, and its weight. */
const RULE = [
  [0, 8 / 15],
  ...[1, -1].flatMap((sign) => [
    [sign * Math.sqrt(5 - ROOT_TEN), (7 + 2 * ROOT_TEN) / 60],
    [sign * Math.sqrt(5 + ROOT_TEN), (7 - 2 * ROOT_TEN) / 60],
  ]),
];
const MOST_NEWTON_STEPS = 60;

/** A group's Poisson log likelihood in its effects u: `linear`·u − Σ mass · exp(loading·u). */
export interface GroupTerms {
  readonly linear: Float64Array;
  /** Rows with the same loadings are one term. */
  readonly terms: { readonly loading: Float64Array; mass: number }[];
}

/** The log mean of that likelihood over u ~ N(0, (LLᵀ)⁻¹), by Gauss–Hermite quadrature about its mode. */
export function effectIntegrator(size: number): (group: GroupTerms, prior: Cholesky) => number {
  let nodes = [{ z: [] as number[], logWeight: 0 }];
  for (let axis = 0; axis < size; axis++) {
    nodes = nodes.flatMap(({ z, logWeight }) =>
      RULE.map(([node, weight]) => ({ z: [...z, node], logWeight: logWeight + Math.log(weight) + 0.5 * node * node })),
    );
  }
  const grid = nodes.map(({ z, logWeight }) => ({ z: new Float64Array(z), logWeight }));
  const [curvature, gradient] = [new Float64Array(size * size), new Float64Array(size)];
  const logTerms = new Float64Array(grid.length);

  return ({ linear, terms }, prior) => {
    const precision = timesTransposed(prior.lower, prior.lower, size);
    const logIntegrand = (u: Float64Array): number => {
      let total = dot(linear, u);
      for (const { loading, mass } of terms) total -= mass * Math.exp(dot(loading, u));
      for (let row = 0; row < size; row++) {
        for (let column = 0; column < size; column++)
          total -= 0.5 * u[row] * precision[row * size + column] * u[column];
      }
      return total;
    };

    const mode = new Float64Array(size);
    let factor: Cholesky | null = prior;
    for (let step = 0, moved = Infinity; step < MOST_NEWTON_STEPS && moved > 1e-9; step++) {
      curvature.set(precision);
      for (let row = 0; row < size; row++) {
        gradient[row] = linear[row];
        for (let column = 0; column < size; column++) gradient[row] -= precision[row * size + column] * mode[column];
      }
      for (const { loading, mass } of terms) {
        const mean = mass * Math.exp(dot(loading, mode));
        for (let row = 0; row < size; row++) {
          gradient[row] -= mean * loading[row];
          for (let column = 0; column <= row; column++)
            curvature[row * size + column] += mean * loading[row] * loading[column];
        }
      }
      if (!(factor = choleskyKernel(curvature, size))) return -Infinity;
      const shift = solve(factor, gradient);
      // The step is damped, since the exponential makes a long one overshoot.
      moved = terms.reduce((most, { loading }) => Math.max(most, Math.abs(dot(loading, shift))), 0);
      for (let at = 0; at < size; at++) mode[at] += shift[at] / Math.max(moved / 2, 1);
    }
    for (let node = 0; node < grid.length; node++) {
      const u = solveUpper(factor, grid[node].z);
      for (let at = 0; at < size; at++) u[at] += mode[at];
      logTerms[node] = grid[node].logWeight + logIntegrand(u);
    }
    return logSumExp(logTerms) + 0.5 * (logDeterminant(prior) - logDeterminant(factor));
  };
}
