import type { Columns } from '../numerics/columns.js';
import type { Random } from '../numerics/random.js';
import type { RunningEstimate } from './engine.js';

/** One way to follow a parametric form's posterior and evidence from batch to batch. */
export interface Sampler<State = unknown> {
  start(random: Random): State;
  learn(state: State, rows: Columns, random: Random, thorough: boolean): void;
  estimate(state: State): RunningEstimate;
  /** Plug-in points, end to end. Their mean likelihood stands for the posterior predictive until the next batch. */
  plugInPoints(state: State): Float64Array;
  /** Equally weighted posterior draws, end to end. */
  draws(state: State, count: number, random: Random): Float64Array;
}
