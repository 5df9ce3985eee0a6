import { appendRows, type Columns, replaceRow, type RowBuffer, rowCount, sliceRows } from '../numerics/columns.js';
import type { Random } from '../numerics/random.js';

/** A uniform sample of all the rows offered. */
export interface Reservoir {
  readonly rows: RowBuffer;
  offered: number;
}

/** Vitter's algorithm X, which draws how many rows to pass over. */
export function offerRows(reservoir: Reservoir, rows: Columns, capacity: number, random: Random): void {
  const fitting = Math.min(rowCount(rows), capacity - reservoir.rows.length);
  appendRows(reservoir.rows, sliceRows(rows, 0, fitting));
  reservoir.offered += fitting;
  let threshold = 0;
  for (let row = fitting, length = rowCount(rows), passing = 1; row < length; row++) {
    threshold ||= random.uniform();
    passing *= 1 - capacity / ++reservoir.offered;
    if (passing > threshold) continue;
    replaceRow(reservoir.rows, random.integer(capacity), rows, row);
    [threshold, passing] = [0, 1];
  }
}
