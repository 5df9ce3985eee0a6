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
export function mapColumn(column: Float64Array | Uint8Array, transform: (value: number) => number): Float64Array {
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

const SHARED_ROWS = 1 << 15;
/** One buffer, so that a view of either is easily told. */
const constants = new Float64Array(2 * SHARED_ROWS).fill(1, 0, SHARED_ROWS).fill(NaN, SHARED_ROWS);
const { buffer: constantBuffer } = constants;

/** A column that must never be written to. It takes no memory, here or in a `RowBuffer`, unless it is very long. */
export function constantColumn(kind: 'ones' | 'missing', length: number): Float64Array {
  const start = kind === 'ones' ? 0 : SHARED_ROWS;
  return length > SHARED_ROWS
    ? new Float64Array(length).fill(constants[start])
    : constants.subarray(start, start + length);
}

function isConstant(column: Float64Array): boolean {
  return column.buffer === constantBuffer;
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

/** Short columns double, since thousands of keys that each grew in small steps would leave the memory full of holes. */
function roomFor(length: number): number {
  return length <= 1024 ? 2 ** Math.ceil(Math.log2(length)) : Math.ceil(1.25 * length);
}

/** Puts `values` after the first `start` cells of a buffer's column. Returns the column, or a longer one in its place. */
export function appendValues(column: Float64Array, start: number, values: Float64Array): Float64Array {
  if (values.length === 0) return column;
  const length = start + values.length;
  const wasConstant = isConstant(column);
  if (
    length <= SHARED_ROWS &&
    isConstant(values) &&
    (start === 0 || (wasConstant && Object.is(column[0], values[0])))
  ) {
    return constantColumn(values[0] === 1 ? 'ones' : 'missing', length);
  }
  const result = wasConstant || column.length < length ? new Float64Array(roomFor(length)) : column;
  if (result !== column) result.set(column.subarray(0, start));
  result.set(values, start);
  return result;
}

/** A buffer with no columns yet takes its width from `rows`. */
export function appendRows(buffer: RowBuffer, rows: Columns): void {
  if (buffer.columns.length === 0) buffer.columns = emptyBuffer(rows.length).columns;
  const { columns, length } = buffer;
  for (let index = 0; index < rows.length; index++) columns[index] = appendValues(columns[index], length, rows[index]);
  buffer.length += rowCount(rows);
}

/** Overwrites one of a buffer's rows with one of `rows`. */
export function replaceRow({ columns }: RowBuffer, place: number, rows: Columns, row: number): void {
  for (let index = 0; index < rows.length; index++) {
    if (Object.is(columns[index][place], rows[index][row])) continue;
    if (isConstant(columns[index])) columns[index] = columns[index].slice();
    columns[index][place] = rows[index][row];
  }
}

/** A column may be in the buffer more than once. */
export function dropRows(buffer: RowBuffer, count: number): void {
  for (const column of new Set(buffer.columns)) if (!isConstant(column)) column.copyWithin(0, count, buffer.length);
  buffer.length -= count;
}
