/** A batch of rows, column by column. The columns have one length, and NaN marks a missing cell. */
export type Columns = readonly Float64Array[];

export function rowCount(columns: Columns): number {
  return columns.length > 0 ? columns[0].length : 0;
}

/** A view, not a copy. */
export function sliceRows(columns: Columns, start: number, end?: number): Columns {
  return columns.map((column) => column.subarray(start, end));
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

/** Adds `count` rows of missing cells. */
export function extendBuffer(buffer: RowBuffer, count: number): void {
  const length = buffer.length + count;
  buffer.columns.forEach((column, index) => {
    if (column.length < length) {
      buffer.columns[index] = new Float64Array(Math.ceil(1.25 * length));
      buffer.columns[index].set(column.subarray(0, buffer.length));
    }
    buffer.columns[index].fill(NaN, buffer.length, length);
  });
  buffer.length = length;
}

/** A buffer with no columns yet takes its width from `rows`. */
export function appendRows(buffer: RowBuffer, rows: Columns): void {
  if (buffer.columns.length === 0) buffer.columns = emptyBuffer(rows.length).columns;
  const start = buffer.length;
  extendBuffer(buffer, rowCount(rows));
  rows.forEach((column, index) => buffer.columns[index].set(column, start));
}

export function dropRows(buffer: RowBuffer, count: number): void {
  for (const column of buffer.columns) column.copyWithin(0, count, buffer.length);
  buffer.length -= count;
}
