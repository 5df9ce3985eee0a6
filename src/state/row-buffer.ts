import { retainedEnd, type RetainedRows, retainedRows } from '../monitor/row-buffer.js';
import type { Codec } from './codec.js';
import { column, columns, type Extent } from './columns.js';
import { given, mapped, nullable, struct } from './combinators.js';
import { type RunContext, streamRow } from './run-context.js';

interface StoredRows {
  readonly firstRow: number;
  readonly values: readonly Float64Array[];
  /** The columns as the detector sees them; null where that is the same array as the values. */
  readonly monitored: readonly (Float64Array | null)[];
  readonly time: Float64Array;
  readonly surprise: Float64Array;
  readonly columnDensity: Float64Array;
}

/** The rows run from the first one retained to the stream's last. */
function extentOf({ setup, rows }: RunContext, { firstRow }: StoredRows): Extent {
  return { width: setup.layout.columns.length, length: rows - firstRow };
}

/** A stream's retained rows. */
export const rowBuffer: Codec<RetainedRows, RunContext> = mapped(
  struct<StoredRows, RunContext>({
    firstRow: streamRow,
    values: given(extentOf, columns(column)),
    monitored: given(extentOf, columns(nullable(column))),
    time: given(extentOf, column),
    surprise: given(extentOf, column),
    columnDensity: given(extentOf, column),
  }),
  (retained) => {
    const { raw, watched, ...rest } = retainedRows(retained, retained.start, retainedEnd(retained));
    const arrays = retained.rows.columns;
    const monitored = watched.map((each, place) => (arrays[retained.width + place] === arrays[place] ? null : each));
    return { firstRow: retained.start, values: raw, monitored, ...rest };
  },
  ({ firstRow, values, monitored, time, surprise, columnDensity }) => ({
    start: firstRow,
    width: values.length,
    rows: {
      columns: [...values, ...monitored.map((each, place) => each ?? values[place]), time, surprise, columnDensity],
      length: time.length,
    },
  }),
);
