// A Kalman filter with unknown noise variance (West and Harrison, 1997, §4.5). The state is a level, a second term (the
// slope, or the weight of lag 2) and the weight of lag 1. Covariances are in units of the noise variance.
import { clamp } from '../../numerics/statistics.js';
import type { SeriesModel } from './catalogue.js';
import { Cell, type Reading } from './filter.js';
import { SERIES_PRIORS } from './priors.js';

/** The cells from `Cell.Own` on. */
enum Own {
  Level = 11,
  Second,
  Weight,
  P00,
  P01,
  P02,
  P11,
  P12,
  P22,
  /** The noise variance is about `Squares` / `Degrees`. */
  Squares,
  Degrees,
  /** The recent mean of the squared errors. */
  Recent,
  /** Values are measured from the segment's first. */
  Origin,
  /** A forecast stands in for a lag that was missing or an outlier, with this variance. */
  Lag1,
  Lag2,
  LagVariance,
}

const HEAVY_DEGREES = 4;
const LARGEST_SHOCK = 8;
const DISCOUNT = 0.93;
/** The weight of the last squared error in a clustered variance, for each unit of `reaction`. */
const REACTION_SPEED = 1 / 8;
/** The prior variances of the lags' weights, and of a random walk's drift. */
const [LAG_1_VARIANCE, LAG_2_VARIANCE, DRIFT_VARIANCE] = [0.2, 0.05, 0.1];
/** The logistic distribution function of this × z is within 0.01 of the normal's. */
const LOGISTIC_SLOPE = 1.702;

/** What `forecastKalman` leaves for `updateKalman`: P·h, hᵀP·h, the noise's share of the variance, and the error. */
const step = new Float64Array(8);
enum Step {
  Gain0,
  Gain1,
  Gain2,
  Leverage,
  Noise,
  Forecast,
  Residual,
  Precision,
}

/** The distance from a skewed model's bound, which is kept positive for a value beyond it. */
function reach({ value, shape: { skew }, resolution }: Reading): number {
  return Math.max(skew!.sign * (value - skew!.bound), resolution / 2);
}

/** Starts at a reading. The weights of the lags and the slope stay as prior means. */
export function startKalman(
  model: SeriesModel,
  cells: Float64Array,
  at: number,
  reading: Reading,
  noise: number,
): void {
  const variance = (model.isSkewed ? Math.min(noise / reach(reading), 1) : noise) ** 2;
  const { lags } = model;
  for (let cell = Own.P00; cell <= Own.LagVariance; cell++) cells[at + cell] = 0;
  if (lags === 'walk') cells[at + Own.Weight] = 1;
  else cells[at + Own.Level] = 0;
  cells[at + Own.P00] = lags === 'walk' ? DRIFT_VARIANCE : 1;
  cells[at + Own.P11] = lags === 2 ? LAG_2_VARIANCE / variance : model.slope;
  cells[at + Own.P22] = lags === 1 || lags === 2 ? LAG_1_VARIANCE / variance : 0;
  cells[at + Own.Squares] = variance * (cells[at + Own.Degrees] = SERIES_PRIORS.noiseRows);
  cells[at + Own.Recent] = variance;
  cells[at + Own.Origin] = model.isSkewed ? Math.log(reach(reading)) : reading.value;
}

/** Sets the prior mean of the rise in each row, in a model that has one. */
export function setSlope(model: SeriesModel, cells: Float64Array, at: number, slope: number): void {
  if (model.lags === 'walk') cells[at + Own.Level] = slope;
  else if (model.slope > 0 && model.lags === 0) cells[at + Own.Second] = slope;
}

/** The noise's standard deviation. For a skewed model it is that of the logs. */
export function noiseOf(cells: Float64Array, at: number): number {
  return Math.sqrt(cells[at + Own.Squares] / cells[at + Own.Degrees]);
}

export function degreesOf({ isHeavy }: SeriesModel, cells: Float64Array, at: number): number {
  return isHeavy ? Math.min(cells[at + Own.Degrees], HEAVY_DEGREES) : cells[at + Own.Degrees];
}

/** The Student-t density, with its constant by an asymptotic series that is good to 2·10⁻⁴ from 3 degrees on. */
function studentDensity(z: number, degrees: number): number {
  const s = 1 / degrees;
  const constant = 0.3989422804014327 * (1 - s * (1 / 4 - s * (1 / 32 + s * (5 / 128 - (s * 21) / 2048))));
  const x = z * z * s;
  const log = x < 0.02 ? x * (1 - x * (1 / 2 - x * (1 / 3 - x / 4))) : Math.log(1 + x);
  return constant * Math.exp(-0.5 * (degrees + 1) * log);
}

/** The logistic distribution's probability beyond z. */
function upperTail(z: number): number {
  return 1 / (1 + Math.exp(LOGISTIC_SLOPE * z));
}

/** Moves the state on by a row, and returns the density of a reading that is no outlier: NaN if it is missing. */
export function forecastKalman(model: SeriesModel, cells: Float64Array, at: number, reading: Reading): number {
  if (model.slope > 0) {
    cells[at + Own.Level] += cells[at + Own.Second];
    cells[at + Own.P00] += 2 * cells[at + Own.P01] + cells[at + Own.P11];
    cells[at + Own.P01] += cells[at + Own.P11];
    cells[at + Own.P02] += cells[at + Own.P12];
    cells[at + Own.P11] += model.slopeNoise;
  }
  cells[at + Own.P00] += model.levelNoise;
  const h1 = model.lags === 2 ? cells[at + Own.Lag2] : 0;
  const h2 = model.lags === 0 ? 0 : cells[at + Own.Lag1];
  const weight = cells[at + Own.Weight];
  const k0 = (step[Step.Gain0] = cells[at + Own.P00] + h1 * cells[at + Own.P01] + h2 * cells[at + Own.P02]);
  const k1 = (step[Step.Gain1] = cells[at + Own.P01] + h1 * cells[at + Own.P11] + h2 * cells[at + Own.P12]);
  const k2 = (step[Step.Gain2] = cells[at + Own.P02] + h1 * cells[at + Own.P12] + h2 * cells[at + Own.P22]);
  const leverage = (step[Step.Leverage] = Math.max(k0 + h1 * k1 + h2 * k2, 0));
  const variance = cells[at + Own.Squares] / cells[at + Own.Degrees];
  const noise = (step[Step.Noise] =
    model.reaction > 0
      ? 1 + model.reaction * (cells[at + Own.Recent] / variance - 1)
      : 1 + Math.min(weight * weight, 1) * cells[at + Own.LagVariance]);
  const forecast = (step[Step.Forecast] = cells[at + Own.Level] + h1 * cells[at + Own.Second] + h2 * weight);
  const location = cells[at + Own.Origin] + forecast;
  const spread = Math.sqrt((leverage + noise) * variance);

  const { value, resolution } = reading;
  const jacobian = model.isSkewed ? reach(reading) : 1;
  const residual = (step[Step.Residual] = (model.isSkewed ? Math.log(jacobian) : value) - location);
  const medianDistance = model.isSkewed ? Math.exp(Math.min(location, 140)) : 1;
  const { skew } = reading.shape;
  cells[at + Cell.Location] = model.isSkewed ? skew!.bound + skew!.sign * medianDistance : location;
  cells[at + Cell.Deviation] = Math.max(spread * medianDistance, resolution / 2);
  const rounding = resolution / jacobian;
  const z = residual / Math.max(spread, rounding / 2);
  cells[at + Cell.Error] = model.isSkewed ? skew!.sign * z : z;
  step[Step.Precision] = model.isHeavy ? (HEAVY_DEGREES + 1) / (HEAVY_DEGREES + z * z) : 1;

  if (model.isSkewed && skew!.sign * (value - skew!.bound) <= 0) return 0;
  // An adaptive heavy-tailed model would absorb any step as one large shock, so a far one is left to the restarts.
  if (model.isHeavy && !model.isStatic && Math.abs(z) > LARGEST_SHOCK) return 0;
  if (spread < rounding && !model.isSkewed) {
    const distance = Math.abs(residual);
    const scale = Math.max(spread, rounding / 10);
    return (upperTail((distance - rounding / 2) / scale) - upperTail((distance + rounding / 2) / scale)) / resolution;
  }
  return studentDensity(z, degreesOf(model, cells, at)) / (Math.max(spread, rounding / 2) * jacobian);
}

/** Learns the reading just forecast, in proportion to the probability that it is no outlier. */
export function updateKalman(model: SeriesModel, cells: Float64Array, at: number, ordinary: number): void {
  const residual = ordinary > 0 ? step[Step.Residual] : 0;
  if (ordinary > 0) {
    const k0 = step[Step.Gain0];
    const k1 = step[Step.Gain1];
    const k2 = step[Step.Gain2];
    const precision = ordinary * step[Step.Precision];
    const inverse = precision / (precision * step[Step.Leverage] + step[Step.Noise]);
    cells[at + Own.Level] += k0 * inverse * residual;
    cells[at + Own.Second] += k1 * inverse * residual;
    cells[at + Own.Weight] += k2 * inverse * residual;
    cells[at + Own.P00] -= k0 * k0 * inverse;
    cells[at + Own.P01] -= k0 * k1 * inverse;
    cells[at + Own.P02] -= k0 * k2 * inverse;
    cells[at + Own.P11] -= k1 * k1 * inverse;
    cells[at + Own.P12] -= k1 * k2 * inverse;
    cells[at + Own.P22] -= k2 * k2 * inverse;
    const kept = model.isVolatile ? 1 - ordinary * (1 - DISCOUNT) : 1;
    const square = (precision * residual * residual) / (step[Step.Leverage] + step[Step.Noise]);
    cells[at + Own.Squares] = kept * cells[at + Own.Squares] + square + 1e-30;
    cells[at + Own.Recent] +=
      ordinary * model.reaction * REACTION_SPEED * (residual * residual - cells[at + Own.Recent]);
    cells[at + Own.Degrees] = kept * cells[at + Own.Degrees] + ordinary;
  }
  // While the noise is little known, an outlier may only mean that it was underestimated.
  if (ordinary < 0.5 && !Number.isNaN(step[Step.Residual]))
    cells[at + Own.Squares] *= 1 + (SERIES_PRIORS.noiseRows / cells[at + Own.Degrees]) ** 2;
  if (model.lags === 0) return;
  // An explosive fit must not run away while its own forecasts stand in for the lags.
  const bound =
    Math.max(Math.abs(cells[at + Own.Lag1]), Math.abs(cells[at + Own.Lag2])) +
    (model.lags === 'walk' || model.slope > 0 ? Math.abs(cells[at + Own.Level]) : 0);
  const forecast = step[Step.Forecast];
  cells[at + Own.Lag2] = cells[at + Own.Lag1];
  cells[at + Own.Lag1] = ordinary * (forecast + residual) + (1 - ordinary) * clamp(forecast, -bound, bound);
  cells[at + Own.LagVariance] = (1 - ordinary) * step[Step.Noise];
}
