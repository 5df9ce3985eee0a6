import {
  decorrelate,
  diagonalScatter,
  fittedCoefficients,
  rotateIn,
  type RunningScatter,
} from '../../numerics/running-scatter.js';
import { LOG_TWO_PI, logGammaHalfStep } from '../../numerics/special.js';
import { dot, type Interval } from '../../numerics/statistics.js';
import type { Component } from '../component.js';
import type { ColumnProfile } from '../context.js';
import { spreadInterval, studentInterval } from './intervals.js';
import type { NormalLaw, VariancePrior } from './priors.js';
import type { Rescaling } from './terms.js';

/** With `noiseSd`, each coefficient is N(0, priorSd²). Without, it is N(0, priorSd² σ²), which keeps it conjugate. */
export interface RegressionPrior {
  readonly priorSd: number;
  readonly noiseSd?: number;
  readonly prior: VariancePrior;
  /** One for each coefficient, in place of 0 and `priorSd`. */
  readonly laws?: readonly NormalLaw[];
}

/** The posterior of a Gaussian regression: the scatter of the regressors and, last, the response. */
export interface RegressionPosterior {
  readonly scatter: RunningScatter;
  /** Null where it is being learned. */
  readonly noiseVariance: number | null;
  degrees: number;
}

export function startRegression(
  terms: number,
  { priorSd, noiseSd, prior, laws }: RegressionPrior,
): RegressionPosterior {
  const precisions = Array.from({ length: terms }, (_, term) => ((noiseSd ?? 1) / (laws?.[term].sd ?? priorSd)) ** 2);
  const scatter = diagonalScatter([...precisions, 2 * prior.rate]);
  laws?.forEach(({ mean }, term) => (scatter.upper[term * scatter.size + terms] = mean));
  return {
    scatter,
    noiseVariance: noiseSd === undefined ? null : noiseSd ** 2,
    degrees: 2 * prior.shape,
  };
}

/**
 * Returns the log predictive density of a row's last entry, then learns the row. That entry is left as the prediction
 * error. A row of `weight` w has 1/w times the usual noise variance.
 */
export function absorbRow(posterior: RegressionPosterior, row: Float64Array, weight = 1): number {
  const { scatter, noiseVariance, degrees } = posterior;
  const last = scatter.size - 1;
  const shrunk = rotateIn(scatter, row, weight, 0, last);
  const square = shrunk * row[last] * row[last];
  if (noiseVariance !== null) return -0.5 * (LOG_TWO_PI + Math.log(noiseVariance / shrunk) + square / noiseVariance);
  const squares = scatter.diagonal[last];
  scatter.diagonal[last] += square;
  posterior.degrees++;
  const constant = logGammaHalfStep(degrees / 2, shrunk / (Math.PI * squares));
  return constant - 0.5 * (degrees + 1) * Math.log1p(square / squares);
}

/** The Student-t law of a weighted sum of the coefficients, plus `noise` times the noise variance. */
export function linearLaw(posterior: RegressionPosterior, weights: ArrayLike<number>, noise: number): Component {
  const { scatter, noiseVariance, degrees } = posterior;
  const last = scatter.size - 1;
  const row = new Float64Array(scatter.size);
  row.set(weights);
  const variance = (noiseVariance ?? scatter.diagonal[last] / degrees) * (noise + decorrelate(scatter, row, 0, last));
  return {
    weight: 1,
    location: dot(fittedCoefficients(scatter, last, last), weights),
    scale: Math.sqrt(variance),
    degrees: noiseVariance === null ? degrees : Infinity,
  };
}

export function regressionIntervals(
  posterior: RegressionPosterior,
  rescalings: readonly Rescaling[],
  response: ColumnProfile,
): [string, Interval][] {
  const intervals = rescalings.map(({ name, weights, offset }): [string, Interval] => {
    const law = linearLaw(posterior, weights, 0);
    return [name, studentInterval({ ...law, location: offset + law.location })];
  });
  if (posterior.noiseVariance !== null) return intervals;
  const squares = posterior.scatter.diagonal[posterior.scatter.size - 1] * response.scale ** 2;
  return [...intervals, ['noiseSd', spreadInterval(squares, posterior.degrees)]];
}
