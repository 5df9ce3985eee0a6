import type { Setup } from '../monitor/model-set.js';

/** What the state of a run is checked against. */
export interface RunContext {
  readonly setup: Setup;
  /** How many rows the stream has had. */
  readonly rows: number;
}
