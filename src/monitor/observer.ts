import type { Columns } from '../numerics/columns.js';
import type { Layout } from '../records/layout.js';
import type { AlertEvent } from './events.js';

/** Decoded rows. The arrays are views that the monitor goes on to reuse, so copy what you keep. */
export interface ObservedRows {
  readonly layout: Layout;
  /** Each category column's labels, by code. */
  readonly categories: readonly (readonly string[] | undefined)[];
  readonly firstRow: number;
  /** In the layout's order. NaN is missing. */
  readonly columns: Columns;
  readonly time: Float64Array;
}

/** A view of what events leave out, for display. It is no part of the public interface, and changes no result. */
export interface Observer {
  /** Each row of a key once, in order. */
  rows(key: string | null, rows: ObservedRows): void;
  /** The detector's statistic at each row, once, in order. A change is judged when it passes `falseAlarmEvery`. */
  statistic(key: string | null, row: number, statistic: number): void;
  /** An alert, with the rows from a little before its start up to its last. */
  alert(alert: AlertEvent, around: ObservedRows): void;
}
