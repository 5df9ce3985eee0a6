import { appendRows, type Columns, replaceRow, type RowBuffer, rowCount, sliceRows } from '../numerics/columns.js';
import type { Random } from '../numerics/random.js';

/** A uniform sample of all the rows offered. */
export interface Reservoir {
  readonly rows: RowBuffer;
  offered: number;
}

/** Vitter's algorithm R. */
export function offerRows(reservoir: Reservoir, rows: Columns, capacity: number, random: Random): void {
  const fitting = Math.min(rowCount(rows), capacity - reservoir.rows.length);
  appendRows(reservoir.rows, sliceRows(rows, 0, fitting));
  reservoir.offered += fitting;
  for (let row = fitting, length = rowCount(rows); row < length; row++) {
    const place = random.integer(++reservoir.offered);
    if (place < capacity) replaceRow(reservoir.rows, place, rows, row);
  }
}
