import type { Setup } from '../monitor/model-set.js';
import type { Codec } from './codec.js';
import { integer } from './primitives.js';

/** What the state of a run is checked against. */
export interface RunContext {
  readonly setup: Setup;
  /** How many rows the stream has had. */
  readonly rows: number;
}

export const widthOf = ({ setup }: RunContext): number => setup.layout.columns.length;
export const rowsOf = ({ rows }: RunContext): number => rows;

/** A row's number, up to that of the row that comes next. */
export const streamRow: Codec<number, RunContext> = integer(0, rowsOf);
