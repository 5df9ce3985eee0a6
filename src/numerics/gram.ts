import { type Columns, rowCount } from './columns.js';
import { loadBlock, openWorkspace } from './simd/workspace.js';
import { dot } from './statistics.js';

/** The lower triangle of XᵀX, row by row. */
export function gram(columns: Columns): Float64Array {
  const size = columns.length;
  const workspace = openWorkspace(0, columns, 0, size * size);
  if (!workspace) {
    const products = new Float64Array(size * size);
    columns.forEach((first, row) => {
      for (let column = 0; column <= row; column++) products[row * size + column] = dot(first, columns[column]);
    });
    return products;
  }
  for (let start = 0; start < rowCount(columns);) {
    start += loadBlock(workspace, columns, start);
    workspace.kernels.gram(size);
  }
  return workspace.cells.slice(workspace.results, workspace.results + size * size);
}
