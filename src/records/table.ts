/** How a source writes numbers and dates, where the text is ambiguous. The rest is settled from the first rows. */
export interface Notation {
  /** Tells whether 1,234 is about one or about a thousand. */
  readonly decimal?: DecimalMark;
  /** Tells whether 01/02/2024 is in February or in January. */
  readonly dateOrder?: DateOrder;
}

export type DecimalMark = 'point' | 'comma';
export type DateOrder = 'day-first' | 'month-first';

/**
 * A run of records as a source read them, column by column. Cells are raw: text from a CSV file, any JSON value, or
 * `undefined` for an absent field. Nested objects are already flattened to dotted names.
 */
export interface Table {
  /** May differ from one table of a stream to the next. */
  readonly names: readonly string[];
  /** One array of `length` cells for each name. */
  readonly columns: readonly ArrayLike<unknown>[];
  readonly length: number;
  /** Rows that the source could not read, by position, with the reason. They count as rows; their cells are ignored. */
  readonly faults?: ReadonlyMap<number, string>;
  /** Each row's 1-based line in its source, for messages. */
  readonly lines?: ArrayLike<number>;
  /**
   * The names that each row had, in its own order, where rows can differ. A layout is read from these, so that it does
   * not depend on which other records happened to share the table.
   */
  readonly fields?: readonly (readonly string[])[];
  readonly notation?: Notation;
  /** The file that the rows came from, where a stream has several. */
  readonly source?: string;
}

export const NO_ROWS: Table = { names: [], columns: [], length: 0 };
