import { z } from 'zod';
import type { Derivatives } from '../../numerics/quadratic.js';
import type { Random } from '../../numerics/random.js';
import { LOG_TWO_PI, logGamma } from '../../numerics/special.js';

export const positive = z.number().positive();

export interface NormalLaw {
  readonly mean: number;
  readonly sd: number;
}

/** σ² ~ InverseGamma(shape, rate). */
export interface VariancePrior {
  readonly shape: number;
  readonly rate: number;
}

/** Also μ | σ² ~ N(mean, σ² / strength). */
export interface NormalInverseGamma extends VariancePrior {
  readonly mean: number;
  readonly strength: number;
}

export function variancePriorOption(rate: number): z.ZodType<VariancePrior, Partial<VariancePrior> | undefined> {
  return z
    .strictObject({ shape: positive.default(1), rate: positive.default(rate) })
    .prefault({})
    .describe('inverse-gamma prior of the noise variance');
}

export function normalLawOption(mean: number, sd: number): z.ZodType<NormalLaw, Partial<NormalLaw> | undefined> {
  return z.strictObject({ mean: z.number().default(mean), sd: positive.default(sd) }).prefault({});
}

export const normalInverseGammaOption = z
  .strictObject({
    mean: z.number().default(0),
    strength: positive.default(0.25),
    shape: positive.default(1),
    rate: positive.default(1),
  })
  .prefault({})
  .describe('variance ~ InverseGamma(shape, rate), and mean ~ Normal(mean, variance / strength)');

/** The log density of θ[at] ~ N(mean, sd²). */
export function normalPrior(theta: Float64Array, at: number, mean: number, sd: number, into?: Derivatives): number {
  const distance = (theta[at] - mean) / sd;
  if (into) into.gradient[at] -= distance / sd;
  if (into?.curvature) into.curvature[at * (theta.length + 1)] += 1 / (sd * sd);
  return -0.5 * (LOG_TWO_PI + distance * distance) - Math.log(sd);
}

/** `weight` times the log density of θ[at] = log σ². */
export function logVariancePrior(
  theta: Float64Array,
  at: number,
  { shape, rate }: VariancePrior,
  into?: Derivatives,
  weight = 1,
): number {
  const scaledRate = rate * Math.exp(-theta[at]);
  if (into) into.gradient[at] += weight * (scaledRate - shape);
  if (into?.curvature) into.curvature[at * (theta.length + 1)] += weight * scaledRate;
  return weight * (shape * (Math.log(rate) - theta[at]) - logGamma(shape) - scaledRate);
}

/** The log density of θ[at] ~ N(mean, σ² / strength), where log σ² is the later entry θ[varianceAt]. */
export function scaledNormalPrior(
  theta: Float64Array,
  at: number,
  varianceAt: number,
  { mean, strength }: Pick<NormalInverseGamma, 'mean' | 'strength'>,
  into?: Derivatives,
): number {
  const precision = strength * Math.exp(-theta[varianceAt]);
  const slope = precision * (theta[at] - mean);
  const halfSquare = 0.5 * slope * (theta[at] - mean);
  if (into) {
    into.gradient[at] -= slope;
    into.gradient[varianceAt] += halfSquare - 0.5;
  }
  if (into?.curvature) {
    into.curvature[at * (theta.length + 1)] += precision;
    into.curvature[varianceAt * theta.length + at] -= slope;
    into.curvature[varianceAt * (theta.length + 1)] += halfSquare;
  }
  return 0.5 * (Math.log(strength) - LOG_TWO_PI - theta[varianceAt]) - halfSquare;
}

export function sampleLogVariance({ shape, rate }: VariancePrior, random: Random): number {
  return Math.log(rate / random.gamma(shape));
}
