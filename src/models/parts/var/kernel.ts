import { type Cholesky, timesTransposed } from '../../../numerics/cholesky.js';
import { type Columns, rowCount } from '../../../numerics/columns.js';
import { gram } from '../../../numerics/gram.js';
import type { Derivatives } from '../../../numerics/quadratic.js';
import { LOG_TWO_PI } from '../../../numerics/special.js';
import type { Kernel } from '../kernel.js';
import { precisionFactor } from '../wishart.js';
import type { VarShape } from './shape.js';

/** Y − XA, series by series. */
export function errorsOf({ width, count }: VarShape, theta: Float64Array, rows: Columns): Float64Array[] {
  return rows.slice(0, width).map((values, series) => {
    const errors = values.slice();
    for (let regressor = 0; regressor < count; regressor++) {
      const [coefficient, feature] = [theta[regressor * width + series], rows[width + regressor]];
      if (coefficient !== 0) for (let row = 0; row < errors.length; row++) errors[row] -= coefficient * feature[row];
    }
    return errors;
  });
}

/** From the sums of products of the regressors X and the errors E, of the log likelihood n log|L| − ½ |EL|². */
function addDerivatives(
  { width, count, noise }: VarShape,
  { lower }: Cholesky,
  products: Float64Array,
  length: number,
  { gradient, curvature }: Derivatives,
): void {
  const [size, all] = [gradient.length, count + width];
  const product = (first: number, second: number): number =>
    products[Math.max(first, second) * all + Math.min(first, second)];
  /** [X E]ᵀ E L */
  const rotated = new Float64Array(all * width);
  for (let cell = 0; cell < rotated.length; cell++) {
    const [row, column] = [Math.floor(cell / width), cell % width];
    for (let at = 0; at < width; at++) rotated[cell] += product(row, count + at) * lower[at * width + column];
  }
  /** W = LLᵀ, and [X E]ᵀ E W. */
  const [precision, slopes] = [timesTransposed(lower, lower, width), timesTransposed(rotated, lower, width)];

  for (let at = 0; at < count * width; at++) {
    const [regressor, series] = [Math.floor(at / width), at % width];
    gradient[at] += slopes[at];
    for (let other = 0; curvature && other <= at; other++) {
      curvature[at * size + other] +=
        product(regressor, Math.floor(other / width)) * precision[series * width + (other % width)];
    }
  }
  const jacobian = (row: number, column: number): number => (row === column ? lower[row * (width + 1)] : 1);
  for (let row = 0, at = noise.first; row < width; row++) {
    for (let column = 0; column <= row; column++, at++) {
      const slope = -jacobian(row, column) * rotated[(count + row) * width + column];
      gradient[at] += slope + (row === column ? length : 0);
      if (!curvature) continue;
      for (let other = 0; other < count * width; other++) {
        const [regressor, series] = [Math.floor(other / width), other % width];
        const mixed =
          product(regressor, count + row) * lower[series * width + column] +
          (series === row ? rotated[regressor * width + column] : 0);
        curvature[at * size + other] -= jacobian(row, column) * mixed;
      }
      for (let above = column; above <= row; above++) {
        const other = noise.first + (above * (above + 1)) / 2 + column;
        curvature[at * size + other] +=
          jacobian(row, column) * jacobian(above, column) * product(count + row, count + above);
      }
      if (row === column) curvature[at * (size + 1)] -= slope;
    }
  }
}

export function varKernel(shape: VarShape): Kernel {
  const { width } = shape;
  return (theta, rows, into, scores) => {
    const length = rowCount(rows);
    const factor = precisionFactor(shape.noise, theta);
    const errors = errorsOf(shape, theta, rows);
    let constant = -0.5 * width * LOG_TWO_PI;
    for (let series = 0; series < width; series++) constant += Math.log(factor.lower[series * (width + 1)]);
    let value = 0;
    for (let row = 0; row < length; row++) {
      let logDensity = constant;
      for (let column = 0; column < width; column++) {
        let white = 0;
        for (let series = column; series < width; series++)
          white += errors[series][row] * factor.lower[series * width + column];
        logDensity -= 0.5 * white * white;
      }
      value += logDensity;
      if (scores) scores.logDensity[row] = logDensity;
      if (scores?.location) scores.location[row] = rows[0][row] - errors[0][row];
    }
    if (into) addDerivatives(shape, factor, gram([...rows.slice(width), ...errors]), length, into);
    return value;
  };
}
