import type { Columns } from '../numerics/columns.js';
import type { Random } from '../numerics/random.js';
import type { Estimate } from './engine.js';

/** One way to follow a parametric form's posterior and evidence from batch to batch. */
export interface Sampler<State = unknown> {
  start(random: Random): State;
  learn(state: State, rows: Columns, random: Random, thorough: boolean): void;
  estimate(state: State): Estimate;
  /** A few points, end to end, whose mean likelihood stands for the predictive until the next batch. */
  scouts(state: State): Float64Array;
  /** Equally weighted posterior draws, end to end. */
  draws(state: State, count: number, random: Random): Float64Array;
}
