import { betaQuantile, gammaQuantile, studentQuantile } from '../../numerics/distributions.js';
import { logGammaHalfStep } from '../../numerics/special.js';
import { type Interval, LOWER_TAIL, UPPER_TAIL } from '../../numerics/statistics.js';
import type { Component } from '../component.js';

export function studentInterval({ location, scale, degrees }: Omit<Component, 'weight'>): Interval {
  const reach = scale * studentQuantile(UPPER_TAIL, degrees);
  return { mean: location, lower: location - reach, upper: location + reach };
}

/** Of σ, where `squares` / σ² is chi-squared with `degrees`. */
export function spreadInterval(squares: number, degrees: number): Interval {
  const at = (probability: number): number => Math.sqrt(squares / (2 * gammaQuantile(probability, degrees / 2)));
  // With one degree or less the mean is infinite, and the median stands in.
  const mean = degrees > 1 ? Math.sqrt(squares / 2) * Math.exp(-logGammaHalfStep((degrees - 1) / 2)) : at(0.5);
  return { mean, lower: at(UPPER_TAIL), upper: at(LOWER_TAIL) };
}

/** Of a share that is Beta(`count`, `total` − `count`). */
export function shareInterval(count: number, total: number): Interval {
  const at = (probability: number): number => betaQuantile(probability, count, total - count);
  return { mean: count / total, lower: at(LOWER_TAIL), upper: at(UPPER_TAIL) };
}

/** The interval of an indicator variable that is 1 with probability `mean`. */
export function indicatorInterval(mean: number): Interval {
  return { mean, lower: Number(mean > UPPER_TAIL), upper: Number(mean > LOWER_TAIL) };
}
