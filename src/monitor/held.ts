import { RETAINED_ROWS } from '../models/series/priors.js';
import { appendValues, type Columns, dropRows, emptyBuffer, type RowBuffer } from '../numerics/columns.js';
import { temporary } from '../numerics/pool.js';
import type { Earlier } from './lags.js';

/** A stream's latest rows: enough to explain a change and to restart the models from it. */
export interface Held {
  /** The stream's row number of the first row held. */
  start: number;
  readonly width: number;
  /** The monitored columns as read, the same as the detector sees them, the time, the models' surprise, and `columnDensity`. */
  readonly rows: RowBuffer;
}

export function emptyHeld(width: number): Held {
  return { start: 0, width, rows: emptyBuffer(2 * width + 3) };
}

export function heldEnd({ start, rows }: Held): number {
  return start + rows.length;
}

/**
 * Adds rows, and drops those that are beyond the look-back from row `needed`. A column is held only once for as long as
 * it is the same array in `raw` and in `watched`.
 */
export function hold(held: Held, raw: Columns, watched: Columns, time: Float64Array, needed: number): void {
  const surplus = needed - RETAINED_ROWS - held.start;
  if (surplus > RETAINED_ROWS / 4) {
    dropRows(held.rows, surplus);
    held.start += surplus;
  }
  const { width, rows } = held;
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

/** Views of rows `from` … `to` − 1. */
export interface HeldRows {
  readonly raw: Columns;
  /** Stuck values are blank, and a target's column holds its prediction errors. */
  readonly watched: Columns;
  readonly time: Float64Array;
  readonly surprise: Float64Array;
  /** The log density of the numeric columns under their own models. */
  readonly columnDensity: Float64Array;
}

export function heldRows({ start, width, rows }: Held, from: number, to: number): HeldRows {
  const columns = rows.columns.map((column) => column.subarray(from - start, to - start));
  return {
    raw: columns.slice(0, width),
    watched: columns.slice(width, 2 * width),
    time: columns[2 * width],
    surprise: columns[2 * width + 1],
    columnDensity: columns[2 * width + 2],
  };
}

export function rowsBefore(held: Held, row: number): Earlier {
  return (count) => heldRows(held, Math.max(row - count, held.start), row).raw;
}
