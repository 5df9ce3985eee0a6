import { RETAINED_ROWS } from '../models/series/priors.js';
import {
  appendValues,
  type Columns,
  constantColumn,
  dropRows,
  emptyBuffer,
  type RowBuffer,
} from '../numerics/columns.js';
import { temporary } from '../numerics/pool.js';
import type { Earlier } from './lags.js';

/** A stream's latest rows: enough to explain a change and to restart the models from it. */
export interface RetainedRows {
  /** The stream's row number of the first row retained. */
  start: number;
  readonly width: number;
  /** The monitored columns as read, the same as the detector sees them, the time, the models' surprise, and `columnDensity`. */
  readonly rows: RowBuffer;
}

export function startRetained(width: number): RetainedRows {
  return { start: 0, width, rows: emptyBuffer(2 * width + 3) };
}

export function retainedEnd({ start, rows }: RetainedRows): number {
  return start + rows.length;
}

/**
 * Adds rows, and drops those that are beyond the look-back from row `needed`. A column is stored only once for as long as
 * it is the same array in `raw` and in `watched`.
 */
export function retain(
  retained: RetainedRows,
  raw: Columns,
  watched: Columns,
  time: Float64Array,
  needed: number,
): void {
  const surplus = needed - RETAINED_ROWS - retained.start;
  if (surplus > RETAINED_ROWS / 4) {
    dropRows(retained.rows, surplus);
    retained.start += surplus;
  }
  const { width, rows } = retained;
  const { columns, length } = rows;
  for (let index = 0; index < width; index++) {
    const wasShared = length === 0 || columns[width + index] === columns[index];
    const isShared = wasShared && watched[index] === raw[index];
    if (wasShared && !isShared) columns[width + index] = columns[index].slice();
    columns[index] = appendValues(columns[index], length, raw[index]);
    columns[width + index] = isShared ? columns[index] : appendValues(columns[width + index], length, watched[index]);
  }
  columns[2 * width] = appendValues(columns[2 * width], length, time);
  const blank = temporary(time.length).fill(NaN);
  for (const index of [2 * width + 1, 2 * width + 2]) columns[index] = appendValues(columns[index], length, blank);
  rows.length += time.length;
}

/** Views of rows `from` … `to` − 1, for reading. Only this file writes to the rows. */
export interface RowViews {
  readonly raw: Columns;
  /** Stuck values are blank, and a target's column holds its prediction errors. */
  readonly watched: Columns;
  readonly time: Float64Array;
  readonly surprise: Float64Array;
  /** The log density of the numeric columns under their own models. */
  readonly columnDensity: Float64Array;
}

export function retainedRows({ start, width, rows }: RetainedRows, from: number, to: number): RowViews {
  const columns = rows.columns.map((column) => column.subarray(from - start, to - start));
  return {
    raw: columns.slice(0, width),
    watched: columns.slice(width, 2 * width),
    time: columns[2 * width],
    surprise: columns[2 * width + 1],
    columnDensity: columns[2 * width + 2],
  };
}

export function rowsBefore(retained: RetainedRows, row: number): Earlier {
  return (count) => retainedRows(retained, Math.max(row - count, retained.start), row).raw;
}

/** What the candidates together made of some rows: −log predictive density and, with a target, its prediction errors. */
export interface RowSurprise {
  readonly surprise: Float64Array;
  readonly errors: Float64Array | null;
}

export function storeSurprise(retained: RetainedRows, from: number, target: number | null, rows: RowSurprise): void {
  const { surprise, watched } = retainedRows(retained, from, retainedEnd(retained));
  surprise.set(rows.surprise);
  if (rows.errors) watched[target!].set(rows.errors);
}

/** Marks the rows from `from` on as not yet scored. */
export function clearSurprise(retained: RetainedRows, from: number, target: number | null): void {
  const blank = constantColumn('missing', Math.max(retainedEnd(retained) - from, 0));
  storeSurprise(retained, from, target, { surprise: blank, errors: target === null ? null : blank });
}

export function storeColumnDensity({ start, width, rows }: RetainedRows, row: number, logDensity: number): void {
  rows.columns[2 * width + 2][row - start] = logDensity;
}
