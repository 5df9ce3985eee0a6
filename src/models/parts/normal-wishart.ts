import { choleskyKernel, logDeterminant, nearestCholesky, solve, solveUpper } from '../../numerics/cholesky.js';
import { decorrelate, diagonalScatter, rotateIn, type RunningScatter } from '../../numerics/running-scatter.js';
import { logGamma, logGammaHalfStep } from '../../numerics/special.js';
import type { NormalInverseGamma } from './priors.js';

/** The normal-inverse-Wishart posterior of a multivariate normal: the scatter of a constant 1 and the values. */
export interface NormalWishart {
  readonly scatter: RunningScatter;
  /** Of the predictive Student-t: ν − N + 1 for N columns. */
  degrees: number;
  /** Of the values' scatter about their mean. */
  logDeterminant: number;
}

/** Each column on its own has the normal-inverse-gamma prior. */
export function startNormalWishart(width: number, { mean, strength, shape, rate }: NormalInverseGamma): NormalWishart {
  const scatter = diagonalScatter([strength, ...new Array<number>(width).fill(2 * rate)]);
  scatter.upper.fill(mean, 1, width + 1);
  return { scatter, degrees: 2 * shape, logDeterminant: width * Math.log(2 * rate) };
}

/** The multivariate Student-t over `width` values, given their scatter's log determinant and log(1 + form). */
function logDensity(width: number, degrees: number, shrink: number, determinant: number, growth: number): number {
  const constant =
    width === 1
      ? logGammaHalfStep(degrees / 2, shrink / Math.PI)
      : logGamma((degrees + width) / 2) - logGamma(degrees / 2) + 0.5 * width * Math.log(shrink / Math.PI);
  return constant - 0.5 * (determinant + (degrees + width) * growth);
}

/** Adds a weighted row to the scatter of the values, and returns how much its log determinant grew. */
function grow(posterior: NormalWishart, row: Float64Array, weight: number, regressors = 1): number {
  const growth = Math.log(weight / rotateIn(posterior.scatter, row, weight, regressors, row.length));
  posterior.logDeterminant += growth;
  return growth;
}

/**
 * Returns the log predictive density of a whole row, then learns it. `row` is the regressors (by default, just 1) and
 * the values, and is overwritten.
 */
export function absorbWhole(posterior: NormalWishart, row: Float64Array, regressors = 1): number {
  const { degrees, logDeterminant: before } = posterior;
  const shrink = rotateIn(posterior.scatter, row, 1, 0, regressors);
  posterior.degrees++;
  return logDensity(row.length - regressors, degrees, shrink, before, grow(posterior, row, shrink, regressors));
}

/**
 * The same for a row with missing cells. Its score is the exact marginal density of the cells present. No conjugate
 * update exists, so the scatter grows by its expected value given those cells, as in EM.
 */
export function absorbPartial(posterior: NormalWishart, row: Float64Array): number {
  const { scatter, degrees } = posterior;
  const { size, diagonal, upper } = scatter;
  const gaps = [...row.keys()].filter((index) => Number.isNaN(row[index]));
  for (const gap of gaps) row[gap] = upper[gap];

  // The missing cells' block of the inverse scatter gives their conditional mean and spread.
  const errors = row.slice();
  decorrelate(scatter, errors, 0, size);
  const directions = gaps.map((gap) => {
    const direction = new Float64Array(size);
    direction[gap] = 1;
    decorrelate(scatter, direction, gap, size);
    return direction;
  });
  const product = (a: Float64Array, b: Float64Array): number => {
    let total = 0;
    for (let index = 1; index < size; index++) total += (a[index] * b[index]) / diagonal[index];
    return total;
  };
  const precision = Float64Array.from(directions.flatMap((a) => directions.map((b) => product(a, b))));
  const block = nearestCholesky(precision, gaps.length, choleskyKernel);
  const products = Float64Array.from(directions, (direction) => product(direction, errors));
  solve(block, products).forEach((shift, index) => (row[gaps[index]] -= shift));

  const width = size - 1 - gaps.length;
  const determinant = posterior.logDeterminant + logDeterminant(block);
  const shrink = rotateIn(scatter, row, 1, 0, 1);
  const score = logDensity(width, degrees, shrink, determinant, grow(posterior, row, shrink));
  for (let column = 0; column < gaps.length; column++) {
    const unit = new Float64Array(gaps.length);
    unit[column] = 1;
    row.fill(0);
    solveUpper(block, unit).forEach((value, index) => (row[gaps[index]] = value));
    grow(posterior, row, 1 / (degrees + size));
  }
  posterior.degrees++;
  return score;
}
