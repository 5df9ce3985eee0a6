import { z } from 'zod';
import { fittedCoefficients } from '../../numerics/running-scatter.js';
import { dot } from '../../numerics/statistics.js';
import { componentInOwnUnits } from '../component.js';
import { type ColumnProfile, type ModelContext, numeric } from '../context.js';
import { describing, type ExactForm, type Factor } from '../model.js';
import {
  absorbRow,
  linearLaw,
  regressionIntervals,
  type RegressionPosterior,
  type RegressionPrior,
  startRegression,
} from './conjugate-regression.js';
import { positive, variancePriorOption } from './priors.js';
import { lagTerms, rescalingsOf, type Term, trendTerm } from './terms.js';

/** The options that the models of a series over time share. */
export const seriesOptions = {
  priorSd: positive.default(10).describe('prior standard deviation of each coefficient; times the noise, if unknown'),
  noiseSd: positive.optional().describe('the standard deviation of the noise, if known'),
  prior: variancePriorOption(0.1),
};

export function orderOption(lowest: number): z.ZodDefault<z.ZodInt> {
  return z.int().min(lowest).max(100).default(1).describe('how many earlier values each value depends on');
}

export interface SeriesState {
  readonly posterior: RegressionPosterior;
  /** The latest values, newest first; 0 before the segment. A forecast holds the place of a missing one. */
  readonly lags: Float64Array;
  /** The covariance of those forecasts' errors, in noise variances; null while every lag is a real value. */
  lagCovariance: Float64Array | null;
}

/** Limits what an explosive fit can do over a long gap. */
const LARGEST_FORECAST = 1e60;

/**
 * Moves the lags' error covariance on by one row, as a Kalman filter that never revises the past. Returns the row's
 * predictive variance, in noise variances: a value after a gap is predicted that much less sharply.
 */
function propagateLagCovariance(state: SeriesState, weights: Float64Array, missing: boolean): number {
  const order = weights.length;
  const lagCovariance = state.lagCovariance ?? new Float64Array(order * order);
  const shared = weights.map((_, lag) => dot(weights, lagCovariance.subarray(lag * order)));
  const variance = Math.min(1 + dot(weights, shared), 1e12);
  const next = new Float64Array(order * order);
  for (let row = 1; row < order; row++) {
    for (let column = 1; column < order; column++)
      next[row * order + column] = lagCovariance[(row - 1) * order + column - 1];
    if (missing) next[row] = next[row * order] = shared[row - 1];
  }
  if (missing) next[0] = variance;
  state.lagCovariance = next.some((value) => value !== 0) ? next : null;
  return variance >= 1 ? variance : 1;
}

function exactSeries(
  response: ColumnProfile,
  terms: readonly Term[],
  order: number,
  prior: RegressionPrior,
): ExactForm<SeriesState> {
  const lagTerms = Array.from({ length: order }, (_, lag) => ({ ...response, name: `lag${lag + 1}` }));
  const rescalings = rescalingsOf([...terms, ...lagTerms], response);
  const count = rescalings.length;
  const row = new Float64Array(count + 1);
  return {
    start: () => ({ posterior: startRegression(count, prior), lags: new Float64Array(order), lagCovariance: null }),
    absorb(state, [values, ...features], { logDensity, location, errors }) {
      const { posterior, lags } = state;
      for (let position = 0; position < values.length; position++) {
        let value = values[position];
        const missing = Number.isNaN(value);
        for (let index = 0; index < terms.length; index++) row[index] = features[index][position];
        for (let lag = 0; lag < order; lag++) row[terms.length + lag] = lags[lag];
        let variance = 1;
        if (order > 0 && (missing || state.lagCovariance)) {
          const coefficients = fittedCoefficients(posterior.scatter, count, count);
          variance = propagateLagCovariance(state, coefficients.subarray(terms.length), missing);
          if (missing) value = dot(coefficients, row);
          if (!(Math.abs(value) <= LARGEST_FORECAST)) value = 0;
        }
        if (!missing) {
          row[count] = value;
          logDensity[position] = absorbRow(posterior, row, 1 / variance);
          if (location) location[position] = value - row[count];
          if (errors) errors[0][position] = row[count];
        }
        for (let lag = order - 1; lag >= 0; lag--) lags[lag] = lag > 0 ? lags[lag - 1] : value;
      }
    },
    posterior: ({ posterior }) => regressionIntervals(posterior, rescalings, response),
    forecast: ({ posterior, lags }, [, ...features]) => [
      [componentInOwnUnits(response, linearLaw(posterior, [...features, ...lags], 1))],
    ],
  };
}

/** For each numeric column, a regression on `terms` and on its own last `order` values. */
export function seriesFactors(
  context: ModelContext,
  terms: readonly Term[],
  order: number,
  prior: RegressionPrior,
): Factor[] {
  return numeric(context.responses).map((response) => ({
    ...describing([response], terms),
    // The slope is left out: its score grows with the rows, so earlier rows cannot standardise it.
    regressors: [...terms.filter((term) => term !== trendTerm), ...lagTerms([response], order)],
    exact: exactSeries(response, terms, order, prior),
  }));
}
