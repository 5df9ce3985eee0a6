import { choleskyKernel, logDeterminant, solveLower, timesTransposed } from '../../../numerics/cholesky.js';
import { type Columns, rowCount } from '../../../numerics/columns.js';
import { eigen } from '../../../numerics/eigen.js';
import { gram } from '../../../numerics/gram.js';
import { diagonalScatter, rotateIn } from '../../../numerics/running-scatter.js';
import { LOG_TWO_PI, logGamma } from '../../../numerics/special.js';
import { dot, range } from '../../../numerics/statistics.js';
import type { Marginal } from '../../model.js';
import { eachRow } from '../conjugate-regression.js';
import { normalPrior } from '../priors.js';
import { TREND_ROWS } from '../terms.js';
import { precisionFactor, triangle, wishartPrior } from '../wishart.js';
import { errorsOf } from './kernel.js';
import { startConjugate, type VarShape } from './shape.js';

/**
 * Under independent priors the coefficients are normal given the noise, which is then all that is left. Along the
 * eigenvectors of the scaled regressors they are independent as well, so each needs only a width × width factorisation.
 */
export function withoutCoefficients(shape: VarShape, rows: Columns): Marginal {
  const { width, count, sds, means } = shape;
  const noise = { ...shape.noise, first: 0 };
  const features = rows.slice(width).map((column, regressor) => column.map((value) => value * sds[regressor]));
  const errors = errorsOf(shape, means, rows);
  const { values, vectors } = eigen(gram(features), count);
  const products = errors.map((column) => features.map((feature) => dot(feature, column)));
  const projections = range(count).map((axis) => products.map((each) => dot(each, vectors.subarray(axis * count))));
  const squares = errors.map((first) => errors.map((second) => dot(first, second)));
  return {
    kept: range(triangle(width), shape.noise.first),
    cost: count * (300 + 2 * width ** 3),
    logJoint(theta) {
      const factor = precisionFactor(noise, theta);
      const flat = timesTransposed(factor.lower, factor.lower, width);
      const precision = squares.map((_, series) => flat.subarray(series * width, (series + 1) * width));
      let total = wishartPrior(noise, theta) + 0.5 * rowCount(rows) * (logDeterminant(factor) - width * LOG_TWO_PI);
      precision.forEach((row, series) => (total -= 0.5 * dot(row, squares[series])));
      const [posterior, weighted] = [new Float64Array(width * width), new Float64Array(width)];
      for (let axis = 0; axis < count; axis++) {
        for (let cell = 0; cell < flat.length; cell++)
          posterior[cell] = values[axis] * flat[cell] + Number(cell % (width + 1) === 0);
        for (let series = 0; series < width; series++) weighted[series] = dot(precision[series], projections[axis]);
        const own = choleskyKernel(posterior, width);
        if (!own) return -Infinity;
        const white = solveLower(own, weighted);
        total += 0.5 * (dot(white, white) - logDeterminant(own));
      }
      return total;
    },
  };
}

/** Given the line, the departures from it are a conjugate autoregression (Fuentes-Albero and Melosi, 2011). */
export function withoutDynamics(shape: VarShape, rows: Columns): Marginal {
  const { width, count, fixed, sds, noise } = shape;
  const [length, lags] = [rowCount(rows), count - fixed];
  // A square-root form of the rows: as many weighted rows as columns, with the same cross products.
  const root = diagonalScatter(new Array<number>(rows.length).fill(1e-100));
  eachRow(rows, width, (cells) => rotateIn(root, cells, 1, 0, cells.length));
  const { size, diagonal, upper } = root;
  let constant = -0.5 * length * width * Math.log(Math.PI) + 0.5 * noise.degrees * width * Math.log(noise.scale);
  for (let series = 0; series < width; series++) {
    constant += logGamma((noise.degrees + length - series) / 2) - logGamma((noise.degrees - series) / 2);
  }
  const cells = new Float64Array(lags + width);
  return {
    kept: range(fixed * width),
    cost: 2 * size ** 3,
    logJoint(line) {
      const { scatter } = startConjugate(shape, fixed);
      for (let row = 0; row < size; row++) {
        const entry = (column: number): number => (column === row ? 1 : upper[row * size + column]);
        for (let at = 0; at < cells.length; at++) {
          const [series, rowsBack] = [at % width, at < lags ? Math.floor(at / width) + 1 : 0];
          const clock = entry(1) - (entry(0) * rowsBack) / TREND_ROWS;
          cells[at] = entry(fixed + at) - line[series] * entry(0) - line[width + series] * clock;
        }
        rotateIn(scatter, cells, diagonal[row], 0, cells.length);
      }
      let total = constant;
      scatter.diagonal.forEach((squares, at) => {
        total -=
          0.5 *
          (at < lags ? width * Math.log(squares * sds[fixed + at] ** 2) : (noise.degrees + length) * Math.log(squares));
      });
      for (let at = 0; at < line.length; at++) total += normalPrior(line, at, 0, sds[Math.floor(at / width)]);
      return total;
    },
  };
}
