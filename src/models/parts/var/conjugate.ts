import { type Columns, rowCount } from '../../../numerics/columns.js';
import { diagonalScatter, rotateIn, type RunningScatter } from '../../../numerics/running-scatter.js';
import { absorbWhole, type NormalWishart } from '../normal-wishart.js';
import type { VarShape } from './shape.js';

/** The matrix-normal inverse-Wishart prior of the regressors from `first` on: the scatter of those and of the series. */
export function startConjugate({ width, count, means, sds, noise }: VarShape, first = 0): NormalWishart {
  const scatter = diagonalScatter([
    ...sds.slice(first).map((sd) => sd ** -2),
    ...new Array<number>(width).fill(noise.scale),
  ]);
  for (let regressor = first; regressor < count; regressor++) {
    scatter.upper.set(
      means.subarray(regressor * width, (regressor + 1) * width),
      (regressor - first) * scatter.size + count - first,
    );
  }
  return { scatter, degrees: noise.degrees + 1 - width, logDeterminant: width * Math.log(noise.scale) };
}

/** Calls `visit` with each complete row, regressors first, in an array that it may use up. */
export function eachRow({ width }: VarShape, rows: Columns, visit: (cells: Float64Array, row: number) => void): void {
  const cells = new Float64Array(rows.length);
  for (let row = 0; row < rowCount(rows); row++) {
    if (Number.isNaN(rows[0][row])) continue;
    for (let at = 0; at < cells.length; at++) cells[at] = rows[(at + width) % cells.length][row];
    visit(cells, row);
  }
}

export function absorbAll(shape: VarShape, posterior: NormalWishart, rows: Columns): void {
  eachRow(shape, rows, (cells) => absorbWhole(posterior, cells, shape.count));
}

/** A square-root form of the rows: as many weighted rows as columns, with the same cross products. */
export function condense(shape: VarShape, rows: Columns): RunningScatter {
  const scatter = diagonalScatter(new Array<number>(rows.length).fill(1e-100));
  eachRow(shape, rows, (cells) => rotateIn(scatter, cells, 1, 0, cells.length));
  return scatter;
}
