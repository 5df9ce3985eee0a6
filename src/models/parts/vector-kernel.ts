import { type Columns, rowCount } from '../../numerics/columns.js';
import type { Derivatives } from '../../numerics/quadratic.js';
import { CURVATURE, GRADIENT, LOCATION_COLUMN, LOG_DENSITY_COLUMN, SCORES, VALUE } from '../../numerics/simd/layout.js';
import type { Kernels } from '../../numerics/simd/module.js';
import { columnAt, copyIn, loadBlock, openWorkspace } from '../../numerics/simd/workspace.js';
import type { RowScores } from '../model.js';

/** How to call one of the kernels in assembly/ on the block and the θ that the workspace holds. */
export interface VectorKernel {
  readonly workColumns: number;
  run(kernels: Kernels, level: number): number;
}

/** As a `Kernel`, for derivatives or scores but not both. Null, with nothing done, if the module cannot be used. */
export function evaluateVector(
  vector: VectorKernel,
  theta: Float64Array,
  rows: Columns,
  into?: Derivatives,
  scores?: RowScores,
): number | null {
  const size = theta.length;
  const curvature = into?.curvature;
  const workspace = openWorkspace(size, rows, vector.workColumns, curvature ? size * (size + 1) : size);
  if (!workspace) return null;
  const { kernels, cells, results } = workspace;
  const level = curvature ? CURVATURE : into ? GRADIENT : scores ? SCORES : VALUE;
  copyIn(workspace, workspace.theta, theta, 0, size);
  let value = 0;
  for (let start = 0; start < rowCount(rows);) {
    const count = loadBlock(workspace, rows, start);
    value += vector.run(kernels, level);
    if (scores) copyOut(cells, LOG_DENSITY_COLUMN, count, scores.logDensity, start);
    if (scores?.location) copyOut(cells, LOCATION_COLUMN, count, scores.location, start);
    start += count;
  }
  for (let row = 0; into && row < size; row++) {
    into.gradient[row] += cells[results + row];
    for (let cell = row * size; curvature && cell <= row * (size + 1); cell++) {
      curvature[cell] += cells[results + size + cell];
    }
  }
  return value;
}

function copyOut(cells: Float64Array, column: number, count: number, target: Float64Array, start: number): void {
  target.set(cells.subarray(columnAt(column), columnAt(column) + count), start);
}

/** Adds each particle's log likelihood to `values`, with each block copied in once. False if that cannot be done. */
export function logLikelihoodVector(
  vector: VectorKernel,
  particles: Float64Array,
  rows: Columns,
  values: Float64Array,
  gradients?: Float64Array,
): boolean {
  const size = particles.length / values.length;
  const workspace = openWorkspace(size, rows, vector.workColumns, size);
  if (!workspace) return false;
  const { kernels, cells, theta, results } = workspace;
  for (let start = 0; start < rowCount(rows);) {
    start += loadBlock(workspace, rows, start);
    for (let index = 0, first = 0; index < values.length; index++, first += size) {
      for (let at = 0; at < size; at++) cells[theta + at] = particles[first + at];
      values[index] += vector.run(kernels, gradients ? GRADIENT : VALUE);
      for (let at = 0; gradients && at < size; at++) {
        gradients[first + at] += cells[results + at];
        cells[results + at] = 0;
      }
    }
  }
  return true;
}
