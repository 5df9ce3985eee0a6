import { type Columns, rowCount } from '../columns.js';
import { BLOCK_ROWS, COLUMN_LENGTH, DATA_COLUMN, FIRST_CELL } from './layout.js';
import { type Kernels, vectorKernels } from './module.js';

/** Below this many values a loop beats the making of a view to copy from. */
const SHORT = 24;

let cells = new Float64Array(0);

/** The module's memory, laid out for one call. There is only one, so a workspace is good until the next is opened. */
export interface Workspace {
  readonly kernels: Kernels;
  readonly cells: Float64Array;
  /** Where among the cells θ and the results begin. The results start at 0. */
  readonly theta: number;
  readonly results: number;
}

/** Null if there are no vector kernels, or no memory for them. */
export function openWorkspace(
  dimension: number,
  rows: Columns,
  workColumns: number,
  results: number,
): Workspace | null {
  const kernels = vectorKernels();
  const theta = kernels?.begin(dimension, rows.length, workColumns, results);
  if (!kernels || !theta) return null;
  // Growing the memory empties every view of it.
  if (cells.length === 0) cells = new Float64Array(kernels.memory.buffer);
  return { kernels, cells, theta, results: theta + dimension };
}

/** Where among the cells one of the columns in layout.ts begins. */
export function columnAt(index: number): number {
  return FIRST_CELL + index * COLUMN_LENGTH;
}

/** Copies `count` of the values, from `start` on, to the cells from `at` on. */
export function copyIn({ cells }: Workspace, at: number, values: Float64Array, start: number, count: number): void {
  if (count >= SHORT) cells.set(count === values.length ? values : values.subarray(start, start + count), at);
  else for (let index = 0; index < count; index++) cells[at + index] = values[start + index];
}

/** Copies in the block of rows that begins at `start`, and returns its length. */
export function loadBlock(workspace: Workspace, rows: Columns, start: number): number {
  const count = Math.min(rowCount(rows) - start, BLOCK_ROWS);
  for (let index = 0; index < rows.length; index++) {
    copyIn(workspace, columnAt(DATA_COLUMN + index), rows[index], start, count);
  }
  workspace.kernels.setRows(count);
  return count;
}
