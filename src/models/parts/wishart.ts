import { type Cholesky, inverse } from '../../numerics/cholesky.js';
import type { Derivatives } from '../../numerics/quadratic.js';
import type { Random } from '../../numerics/random.js';
import { LOG_TWO_PI, logGamma } from '../../numerics/special.js';
import { range } from '../../numerics/statistics.js';

/**
 * Σ ~ InverseWishart(`scale` · I, `degrees`). Among θ, from `first` on, Σ⁻¹ = LLᵀ is the lower triangle of L, row by
 * row, with the log of each diagonal entry. By Bartlett's decomposition those entries are independent.
 */
export interface Wishart {
  readonly size: number;
  readonly scale: number;
  readonly degrees: number;
  readonly first: number;
}

export function triangle(size: number): number {
  return (size * (size + 1)) / 2;
}

export function precisionFactor({ size, first }: Wishart, theta: Float64Array): Cholesky {
  const lower = new Float64Array(size * size);
  for (let row = 0, at = first; row < size; row++) {
    for (let column = 0; column <= row; column++, at++)
      lower[row * size + column] = column < row ? theta[at] : Math.exp(theta[at]);
  }
  return { size, lower };
}

/** The square roots of Σ's diagonal. */
export function standardDeviations(wishart: Wishart, theta: Float64Array): number[] {
  const covariance = inverse(precisionFactor(wishart, theta));
  return range(wishart.size).map((at) => Math.sqrt(covariance[at * (wishart.size + 1)]));
}

/** The inverse of `precisionFactor`. */
export function packFactor({ size, lower }: Cholesky): number[] {
  return range(size).flatMap((row) => [
    ...lower.subarray(row * size, row * (size + 1)),
    Math.log(lower[row * (size + 1)]),
  ]);
}

export function sampleWishart({ size, scale, degrees }: Wishart, random: Random): number[] {
  return range(size).flatMap((row) => [
    ...random.normals(row).map((draw) => draw / Math.sqrt(scale)),
    0.5 * Math.log((2 * random.gamma((degrees - row) / 2)) / scale),
  ]);
}

export function wishartPrior(
  { size, scale, degrees, first }: Wishart,
  theta: Float64Array,
  into?: Derivatives,
): number {
  let total = 0.5 * triangle(size - 1) * (Math.log(scale) - LOG_TWO_PI);
  for (let row = 0, at = first; row < size; row++, at++) {
    for (let column = 0; column < row; column++, at++) {
      total -= 0.5 * scale * theta[at] ** 2;
      if (into) into.gradient[at] -= scale * theta[at];
      if (into?.curvature) into.curvature[at * (theta.length + 1)] += scale;
    }
    const [shape, half] = [(degrees - row) / 2, 0.5 * scale * Math.exp(2 * theta[at])];
    total += Math.LN2 + shape * (Math.log(scale / 2) + 2 * theta[at]) - half - logGamma(shape);
    if (into) into.gradient[at] += 2 * (shape - half);
    if (into?.curvature) into.curvature[at * (theta.length + 1)] += 4 * half;
  }
  return total;
}
