import type { Component } from '../models/component.js';
import type { ExactForm, RowScores } from '../models/model.js';
import type { Columns } from '../numerics/columns.js';
import type { Random } from '../numerics/random.js';
import type { Interval } from '../numerics/statistics.js';

export interface RunningEstimate {
  readonly logEvidence: number;
  /** Of `logEvidence`. */
  readonly variance: number;
  /** Taken for the last batch. */
  readonly annealingSteps: number;
  /** Why the estimate is rough, if it is. */
  readonly diagnostic: string | null;
}

/** Keeps one factor's running evidence. `State` is plain data, and the engine itself holds none. */
export interface EvidenceEngine<State = unknown> {
  start(seed: string): State;
  /** Scores rows as they arrive, however they were cut. */
  score(state: State, rows: Columns, scores: RowScores): void;
  /** Learns from the rows scored since the last call. `thorough` asks for the best estimate, whatever it costs. */
  learn(state: State, thorough: boolean): void;
  /** As of the last `learn`. */
  estimate(state: State): RunningEstimate;
  /** Leaves the state alone, as does `forecast`. */
  posterior(state: State, random: Random): [name: string, Interval][];
  forecast(state: State, row: readonly number[], random: Random): Component[][];
}

export interface ExactState {
  readonly posterior: unknown;
  scored: number;
  learned: number;
  /** Set only for a form with `totalEvidence`. */
  variance?: number;
}

/** The evidence is the product of the rows' predictive densities, unless the form has `totalEvidence`. */
export function exactEngine(form: ExactForm): EvidenceEngine<ExactState> {
  return {
    start: () => ({ posterior: form.start(), scored: 0, learned: 0 }),
    score(state, rows, scores) {
      form.absorb(state.posterior, rows, scores);
      for (let row = 0; row < scores.logDensity.length; row++) state.scored += scores.logDensity[row];
    },
    learn(state) {
      const total = form.totalEvidence?.(state.posterior);
      state.learned = total?.logEvidence ?? state.scored;
      if (total) state.variance = total.variance;
    },
    estimate: (state) => ({
      logEvidence: state.learned,
      variance: state.variance ?? 0,
      annealingSteps: 0,
      diagnostic: null,
    }),
    posterior: (state) => form.posterior(state.posterior),
    forecast: (state, row) => form.forecast(state.posterior, row),
  };
}
