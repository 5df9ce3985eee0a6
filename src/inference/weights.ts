import { softmax } from '../numerics/log-space.js';
import { dot } from '../numerics/statistics.js';

/** (Σω)² / Σω², from log weights. */
export function effectiveSampleSize(logWeights: ArrayLike<number>): number {
  const weights = softmax(logWeights);
  return 1 / dot(weights, weights);
}

/** The variance of the log of the mean weight, were the particles independent. */
export function logMeanVariance(logWeights: ArrayLike<number>): number {
  return Math.max(1 / effectiveSampleSize(logWeights) - 1 / logWeights.length, 0);
}

/** The largest Δ, up to `remaining`, at which the weights exp(Δ · increment) keep the target effective sample size. */
export function nextTemperatureStep(increments: Float64Array, remaining: number, targetEss: number): number {
  const keeps = (step: number): boolean => effectiveSampleSize(increments.map((value) => step * value)) >= targetEss;
  if (keeps(remaining)) return remaining;
  // Bisecting the log of Δ copes with likelihoods of any size.
  let [low, high] = [Math.log(remaining) - 100, Math.log(remaining)];
  for (let round = 0; round < 14; round++) {
    const middle = (low + high) / 2;
    if (keeps(Math.exp(middle))) low = middle;
    else high = middle;
  }
  return Math.exp(low);
}
