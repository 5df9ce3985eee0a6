import { mapColumn } from '../../numerics/columns.js';
import type { Batch, ColumnProfile, ModelContext } from '../context.js';

const YES = /^(1|t|true|y|yes|correct)$/i;

/** A column as 1 and 0. A number is yes unless it is 0, and text is yes if it reads like it. */
export function flagsOf(batch: Batch, column: ColumnProfile, context: ModelContext): Float64Array {
  const isYes = (value: number): boolean => (column.category ? YES.test(context.label(column, value)) : value !== 0);
  return mapColumn(batch.raw[column.index], (value) => (Number.isNaN(value) ? NaN : Number(isYes(value))));
}
