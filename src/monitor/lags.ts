import type { Columns } from '../numerics/columns.js';
import { temporary } from '../numerics/pool.js';

/** A missing lag takes the value before it, from up to this many rows further back, and otherwise 0. */
export const LONGEST_FILL = 8;

/** Up to `count` of the segment's rows from just before a batch. */
export type Earlier = (count: number) => Columns;

/** For each of the last `length` values, the one `lag` rows before it. */
export function lagColumn(values: Float64Array, length: number, lag: number): Float64Array {
  const lagged = temporary(length);
  for (let row = 0, source = values.length - length - lag; row < length; row++, source++) {
    let at = source;
    while (at >= 0 && at > source - LONGEST_FILL && Number.isNaN(values[at])) at--;
    lagged[row] = at >= 0 ? values[at] || 0 : 0;
  }
  return lagged;
}
