import type { ParametricForm } from '../models/model.js';
import type { Columns, RowBuffer } from '../numerics/columns.js';
import type { Random } from '../numerics/random.js';
import type { RunningEstimate } from './engine.js';
import type { SgaisSettings } from './settings.js';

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

/** What the particle phase and the Laplace phase work with while they learn a batch. */
export interface Context {
  readonly form: ParametricForm;
  readonly settings: SgaisSettings;
  /** The learned rows that have not been archived. */
  readonly window: RowBuffer;
  readonly random: Random;
}
