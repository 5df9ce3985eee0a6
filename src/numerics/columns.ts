import { temporary } from './pool.js';

/** A batch of rows, column by column. The columns have one length, and NaN marks a missing cell. */
export type Columns = readonly Float64Array[];

export function rowCount(columns: Columns): number {
  return columns.length > 0 ? columns[0].length : 0;
}

/** A view, not a copy. */
export function sliceRows(columns: Columns, start: number, end?: number): Columns {
  return columns.map((column) => column.subarray(start, end));
}

/** A temporary column. `Float64Array.prototype.map` is several times slower. */
export function mapColumn(column: Float64Array, transform: (value: number) => number): Float64Array {
  const result = temporary(column.length);
  for (let row = 0; row < column.length; row++) result[row] = transform(column[row]);
  return result;
}

export function pickRows(columns: Columns, positions: ArrayLike<number>): Float64Array[] {
  return columns.map((column) => {
    const picked = new Float64Array(positions.length);
    for (let index = 0; index < positions.length; index++) picked[index] = column[positions[index]];
    return picked;
  });
}

/** Rows that are added at the end and dropped from the front. */
export interface RowBuffer {
  /** Each has room to spare after `length`. */
  columns: Float64Array[];
  length: number;
}

export function emptyBuffer(width = 0): RowBuffer {
  return { columns: Array.from({ length: width }, () => new Float64Array(0)), length: 0 };
}

export function bufferedRows(buffer: RowBuffer): Columns {
  return sliceRows(buffer.columns, 0, buffer.length);
}

/** A buffer with no columns yet takes its width from `rows`. */
export function appendRows(buffer: RowBuffer, rows: Columns): void {
  if (buffer.columns.length === 0) buffer.columns = emptyBuffer(rows.length).columns;
  const { columns, length: start } = buffer;
  buffer.length += rowCount(rows);
  for (let index = 0; index < rows.length; index++) {
    const column = columns[index];
    if (column.length < buffer.length) {
      columns[index] = new Float64Array(Math.ceil(1.125 * buffer.length));
      columns[index].set(column.subarray(0, start));
    }
    columns[index].set(rows[index], start);
  }
}

export function dropRows(buffer: RowBuffer, count: number): void {
  for (const column of buffer.columns) column.copyWithin(0, count, buffer.length);
  buffer.length -= count;
}
