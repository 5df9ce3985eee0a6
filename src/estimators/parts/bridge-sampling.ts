import { logAddExp, logMeanExp } from '../../numerics/log-space.js';
import { mean } from '../../numerics/statistics.js';
import type { Result } from '../estimator.js';
import type { Runner } from '../runner.js';
import { type Weighting, withBounds } from './weighting.js';

const ITERATIONS = 20;

/** The two sides of Meng and Wong's (1996) identity, in logs, for the bridge that is best if the evidence is `guess`. */
function sides(own: Float64Array, posterior: Float64Array, guess: number): [number, number] {
  return [
    logMeanExp(own.map((ratio) => ratio - logAddExp(guess, ratio))),
    logMeanExp(posterior.map((ratio) => (ratio < Infinity ? -logAddExp(guess, ratio) : -Infinity))),
  ];
}

/** The optimal bridge between a normalised density and the posterior. */
export function bridgeBetween({ proposalRatio, posteriorRatios, length }: Weighting, runner: Runner): Result {
  const ratios = (): Float64Array[] => [new Float64Array(length).map(proposalRatio), posteriorRatios(length)];
  // The identity holds for any guess, so a pilot fixes one and leaves the replicates independent.
  const first = ratios();
  let guess = logMeanExp(first[0]);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const [above, below] = sides(first[0], first[1], guess);
    if (Number.isFinite(above - below)) guess = above - below;
  }
  const result = runner.replicate(
    () => {
      const [own, posterior] = ratios();
      return [...sides(own, posterior, guess), mean(own), mean(posterior)];
    },
    ([above, below]) => logMeanExp(above) - logMeanExp(below),
  );
  return withBounds(result, result.figures[2], result.figures[3]);
}
