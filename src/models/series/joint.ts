// Joins the columns' models by the chain rule. Each column's error is either independent, or a regression on the errors
// of the columns before it in the row, and the evidence weighs the two for each column.
import { diagonalScatter, rotateIn, type RunningScatter } from '../../numerics/running-scatter.js';
import { logGammaHalfStep } from '../../numerics/special.js';
import { clamp } from '../../numerics/statistics.js';
import type { Forecast } from './column.js';

export interface Joint {
  readonly scatter: RunningScatter;
  rows: number;
  /** For each column, the odds on the regression. */
  readonly odds: Float64Array;
}

/** The prior of independence counts for this many rows. */
const PRIOR_ROWS = 4;
/** An error is learned as at most this many deviations. */
const CLIP = 4;
/** The odds stay within this, so that they can turn when a dependence comes or goes. */
const LARGEST_ODDS = 1e5;
const FIRST_ROWS = 256;
const FIRST_ODDS = 0.01;
let errors = new Float64Array(0);

export function startJoint(width: number): Joint {
  return {
    scatter: diagonalScatter(new Float64Array(width).fill(PRIOR_ROWS)),
    rows: 0,
    odds: new Float64Array(width).fill(FIRST_ODDS),
  };
}

/**
 * The log density of a row, from its columns' forecasts. `steps` are those over which other models see a column's
 * values spread, or 0: a repeated value's probability is spread over the same.
 */
export function absorbForecasts(
  joint: Joint,
  forecasts: readonly Forecast[],
  steps: ArrayLike<number>,
  row: number,
): number {
  const { scatter, odds } = joint;
  if (errors.length < forecasts.length) errors = new Float64Array(forecasts.length);
  let total = 0;
  for (let place = 0; place < forecasts.length; place++) {
    const { logDensity, residual, deviation, isRepeat, resolution } = forecasts[place];
    total += isRepeat && steps[place] > resolution ? logDensity + Math.log(resolution / steps[place]) : logDensity;
    errors[place] = clamp(residual / deviation, -CLIP, CLIP) || 0;
  }
  // While every regression is far behind, only some rows are tried and learned, which loses next to nothing.
  let isIdle = joint.rows > FIRST_ROWS;
  for (let place = 1; place < odds.length; place++) isIdle &&= odds[place] < FIRST_ODDS;
  if (forecasts.length < 2 || (isIdle && row % 4 !== 0)) return total;
  const degrees = PRIOR_ROWS + joint.rows++;
  const constant = logGammaHalfStep(degrees / 2, 1 / Math.PI);
  for (let place = 0, weight = 1; place < forecasts.length; place++) {
    const { logDensity, residual, deviation } = forecasts[place];
    const z = residual / deviation;
    if (place > 0 && !Number.isNaN(z)) {
      const precision = weight / scatter.diagonal[place];
      const error = errors[place] + z - clamp(z, -CLIP, CLIP);
      const logRatio = constant - 0.5 * (degrees + 1) * Math.log1p(precision * error * error) - logDensity;
      const raised = odds[place] * Math.min((Math.sqrt(precision) * Math.exp(logRatio)) / deviation, 1e100);
      total += Math.log((1 + raised) / (1 + odds[place]));
      odds[place] = clamp(raised, 1 / LARGEST_ODDS, LARGEST_ODDS);
    }
    weight = rotateIn(scatter, errors, weight, place, place + 1);
  }
  return total;
}
