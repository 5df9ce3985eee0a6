import { type Columns, rowCount } from '../../numerics/columns.js';
import {
  decorrelate,
  diagonalScatter,
  fittedCoefficients,
  residualProduct,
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
  readonly priorSd?: number;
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

export function startRegression(count: number, options: RegressionPrior): RegressionPosterior {
  const { priorSd = 1, noiseSd, prior, laws } = options;
  const precisions = Array.from({ length: count }, (_, term) => ((noiseSd ?? 1) / (laws?.[term].sd ?? priorSd)) ** 2);
  const scatter = diagonalScatter([...precisions, 2 * prior.rate]);
  laws?.forEach(({ mean }, term) => (scatter.upper[term * scatter.size + count] = mean));
  return { scatter, noiseVariance: noiseSd === undefined ? null : noiseSd ** 2, degrees: 2 * prior.shape };
}

/** Calls `visit` with each complete row, in an array that it may overwrite. The `width` responses come last there. */
export function eachRow(rows: Columns, width: number, visit: (cells: Float64Array, row: number) => void): void {
  const cells = new Float64Array(rows.length);
  for (let row = 0; row < rowCount(rows); row++) {
    if (Number.isNaN(rows[0][row])) continue;
    for (let at = 0; at < cells.length; at++) cells[at] = rows[(at + width) % cells.length][row];
    visit(cells, row);
  }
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

/** That of one response, or the normal-Wishart posterior of several. */
type Posterior = Omit<RegressionPosterior, 'noiseVariance'> & Partial<RegressionPosterior>;

/** The Student-t law of a weighted sum of one response's coefficients, plus `noise` times its noise variance. */
export function linearLaw(posterior: Posterior, weights: ArrayLike<number>, noise: number, series = 0): Component {
  const { scatter, noiseVariance = null, degrees } = posterior;
  const count = weights.length;
  const row = new Float64Array(scatter.size);
  row.set(weights);
  const variance = noiseVariance ?? residualProduct(scatter, count, count + series, count + series) / degrees;
  return {
    weight: 1,
    location: dot(fittedCoefficients(scatter, count, count + series), weights),
    scale: Math.sqrt(variance * (noise + decorrelate(scatter, row, 0, count))),
    degrees: noiseVariance === null ? degrees : Infinity,
  };
}

export function regressionIntervals(
  posterior: Posterior,
  rescalings: readonly Rescaling[],
  response: ColumnProfile,
  series = 0,
): [string, Interval][] {
  const { scatter, noiseVariance = null, degrees } = posterior;
  const intervals = rescalings.map(({ name, weights, offset }): [string, Interval] => {
    const law = linearLaw(posterior, weights, 0, series);
    return [name, studentInterval({ ...law, location: offset + law.location })];
  });
  if (noiseVariance !== null) return intervals;
  const count = rescalings.length;
  const squares = residualProduct(scatter, count, count + series, count + series) * response.scale ** 2;
  return [...intervals, ['noiseSd', spreadInterval(squares, degrees)]];
}
