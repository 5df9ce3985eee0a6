import type { DateOrder, DecimalMark } from './table.js';

export interface ColumnLayout {
  readonly name: string;
  /** `empty` had no value when the layout was settled: numbers in it count, and anything else is missing. */
  readonly kind: 'number' | 'category' | 'empty';
  /** Left out for a decimal point. */
  readonly decimal?: DecimalMark;
}

export interface TimeLayout {
  readonly name: string;
  /** `date` values decode to epoch milliseconds; `number` values (a counter, bare years) stay as they are. */
  readonly kind: 'date' | 'number';
  /** For dates written as numbers: units since 1970, the digits of 20240131, or a spreadsheet's days. */
  readonly unit?: 'seconds' | 'milliseconds' | 'microseconds' | 'nanoseconds' | 'digits' | 'serial';
  /** For dates that end in the year. */
  readonly dateOrder?: DateOrder;
  /** Left out for a decimal point. */
  readonly decimal?: DecimalMark;
  /** A second column, which holds the time of day. */
  readonly clock?: string;
}

/** What a stream's columns are, settled from its first rows. Plain data: it is part of a snapshot. */
export interface Layout {
  readonly time: TimeLayout | null;
  /** The monitored columns, the target included. */
  readonly columns: readonly ColumnLayout[];
  /** Columns left out without being asked, each with a short reason such as "row counter". */
  readonly leftOut: readonly { readonly name: string; readonly reason: string }[];
}

/** The options that bear on the layout. */
export interface LayoutOptions {
  readonly columns?: readonly string[];
  readonly ignore?: readonly string[];
  readonly time?: string;
  readonly key?: string;
  readonly target?: string;
  /** Columns that a configured model names. They must exist, and are monitored whatever they look like. */
  readonly required?: readonly string[];
}
