import type { ParametricForm } from '../models/model.js';
import { type Columns, rowCount } from '../numerics/columns.js';
import { logMeanExp } from '../numerics/log-space.js';
import type { Random } from '../numerics/random.js';
import { clamp, variance } from '../numerics/statistics.js';
import type { ComparisonOptions } from './options.js';

/** The work of one estimate at effort 1. It is counted and not timed, so that a seed gives the same answer anywhere. */
const BUDGET = 2.5e9;
/** A standard error from fewer is itself too uncertain. */
const FEWEST_REPLICATES = 8;
const MOST_REPLICATES = 512;
/** In nats. No Bayes factor needs more, so an easy problem stops here, once enough replicates have shown it. */
const PRECISE_ENOUGH = 0.01;
const FIRST_PRECISION_CHECK = 16;

/** The work of one pass over the rows, in rough nanoseconds. */
export function passCost(form: ParametricForm, rows: Columns): number {
  return 500 + 80 * form.dimension + rowCount(rows) * (form.rowCost ?? 4 + 2 * form.dimension);
}

export type RunnerOptions = Pick<ComparisonOptions, 'effort' | 'start' | 'weighting'>;

export interface Replicated {
  readonly logEvidence: number;
  readonly variance: number;
  /** Each of the figures that a replicate returns, over all of them. */
  readonly figures: Float64Array[];
}

/** Runs one estimate: it holds the random numbers, counts work against a budget, and reports progress. */
export class Runner {
  private spent = 0;
  private budget: number;
  private replicates = 0;

  /** @param share Of a whole estimate's budget. */
  constructor(
    readonly random: Random,
    readonly options: RunnerOptions,
    share: number,
    private readonly onProgress: (share: number) => void,
  ) {
    this.budget = BUDGET * options.effort * share;
  }

  spend(work: number): void {
    const before = this.spent;
    this.spent += work;
    if (Math.floor(before / 1e7) === Math.floor(this.spent / 1e7)) return;
    this.onProgress(Math.min(this.spent / this.budget, (this.replicates + 0.5) / FEWEST_REPLICATES, 1));
  }

  /** For a method that needs this many times the usual work for the usual precision. */
  extend(factor: number): void {
    this.budget *= factor;
  }

  /** How many draws of this cost a replicate should have. */
  draws(cost: number, fewest: number, most: number): number {
    return Math.round(clamp(this.budget / (2 * FEWEST_REPLICATES * cost), fewest, most));
  }

  metered(form: ParametricForm): ParametricForm {
    const { dimension, numericalDerivatives, sweep, recurrence } = form;
    const gradient = numericalDerivatives ? 4 * dimension : 1.5;
    const charge = (rows: Columns, passes: number): void => this.spend(passes * passCost(form, rows));
    return {
      ...form,
      evaluate(theta, rows, into) {
        charge(rows, into?.curvature ? gradient * (1 + dimension / 4) : into ? gradient : 1);
        return form.evaluate(theta, rows, into);
      },
      logLikelihood(particles, rows, gradients) {
        charge(rows, (particles.length / dimension) * (gradients ? gradient : 1));
        return form.logLikelihood(particles, rows, gradients);
      },
      scoreRows(theta, rows, scores) {
        charge(rows, 2);
        form.scoreRows(theta, rows, scores);
      },
      recurrence: recurrence && {
        ...recurrence,
        advance(theta, state, rows, from, scores) {
          charge(rows, 1 - from / rowCount(rows));
          return recurrence.advance(theta, state, rows, from, scores);
        },
      },
      sweep:
        sweep &&
        ((theta, rows, random) => {
          charge(rows, 2);
          return sweep(theta, rows, random);
        }),
    };
  }

  /**
   * Repeats `once` until the budget is spent, and pools the results by `statistic`. The variance is the jackknife's
   * over independent replicates, so it holds however correlated the draws within each of them are.
   */
  replicate(
    once: () => number[],
    statistic: (figures: Float64Array[]) => number = ([logEvidences]) => logMeanExp(logEvidences),
  ): Replicated {
    const results: number[][] = [];
    const figuresOf = (some: number[][]): Float64Array[] =>
      some[0].map((_, index) => new Float64Array(some.map((result) => result[index])));
    const jackknife = (): number =>
      (variance(results.map((_, left) => statistic(figuresOf(results.toSpliced(left, 1))))) *
        (results.length - 1) ** 2) /
      results.length;
    for (let check = FIRST_PRECISION_CHECK; results.length < MOST_REPLICATES;) {
      this.replicates = results.push(once());
      if (results.length >= FEWEST_REPLICATES && this.spent >= this.budget) break;
      if (results.length < check) continue;
      if (jackknife() * this.options.effort < PRECISE_ENOUGH ** 2) break;
      check *= 2;
    }
    const figures = figuresOf(results);
    return { logEvidence: statistic(figures), variance: jackknife(), figures };
  }
}
