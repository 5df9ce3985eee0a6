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
}
