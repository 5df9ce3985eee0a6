import type { Columns } from '../numerics/columns.js';

/**
 * The values that a column of counts or of repeated readings takes: `origin` plus whole multiples of `step`.
 *
 * A probability and a density cannot be compared. So when one candidate gives probabilities to exact values, all see
 * each value dithered uniformly over its step, and all their scores are densities of the same data.
 */
export interface Grid {
  readonly origin: number;
  readonly step: number;
  /** The values are counts: `origin` is 0 and none is negative. */
  readonly counts: boolean;
}

/** What a segment's first rows say about a column. Plain data. */
export interface ColumnProfile {
  readonly name: string;
  /** Its place among a batch's columns. */
  readonly index: number;
  readonly category: boolean;
  /** Models see (value − centre) / scale. */
  readonly centre: number;
  readonly scale: number;
  readonly grid: Grid | null;
  /** The distinct values so far, of a category column (its codes) or of a target that a model takes as classes. */
  readonly levels: readonly number[];
}

export interface Batch {
  /** Standardised. Category columns hold their codes. */
  readonly values: Columns;
  /** As read. */
  readonly raw: Columns;
  /** The row numbers, counted from the segment's start. */
  readonly position: Float64Array;
  /** Epoch milliseconds, or NaN. */
  readonly time: Float64Array;
  /** A column's standardised values from `lag` rows before. It has no missing cell. */
  lagged(column: ColumnProfile, lag: number): Float64Array;
}

/** The length of a cycle. */
export interface Period {
  readonly length: number;
  readonly unit: 'rows' | 'milliseconds';
}

export type Engine = 'exact' | 'sgais';

/** What a model needs to know to build its factors. */
export interface ModelContext {
  readonly responses: readonly ColumnProfile[];
  /** The columns that may explain the target; none without one. */
  readonly inputs: readonly ColumnProfile[];
  readonly hasTarget: boolean;
  readonly engine: Engine;
  /** The stream's cycle, set or found. */
  readonly period: Period | null;
  /** The rows that fix a data-dependent prior: a segment's warm-up, or a comparison's whole data set. */
  sample(): Batch;
  /** The column that one of the options names, if it names one. */
  column(name: string | undefined): ColumnProfile | undefined;
  numericColumn(name: string | undefined): ColumnProfile | undefined;
  /** A level as users wrote it. */
  label(column: ColumnProfile, level: number): string;
}

export function numeric(columns: readonly ColumnProfile[]): ColumnProfile[] {
  return columns.filter((column) => !column.category);
}

/** From a standardised value back to the data's own units. */
export function inOwnUnits(column: ColumnProfile, value: number): number {
  return column.centre + column.scale * value;
}
