import type { SgaisSettings } from '../inference/settings.js';
import type { AllocationForm } from '../models/allocation.js';
import type { Factor, ParametricForm } from '../models/model.js';
import type { Columns } from '../numerics/columns.js';
import type { Runner, RunnerOptions } from './runner.js';

/** One factor of a model, and the rows whose evidence is wanted. */
export interface Target {
  readonly factor: Factor;
  readonly rows: Columns;
  readonly settings: SgaisSettings;
}

/** A target with parameters to sample. Its form charges each evaluation to the runner's budget. */
export interface Posterior extends Target {
  readonly form: ParametricForm;
}

export interface Result {
  readonly logEvidence: number;
  readonly variance: number;
  /** Other figures for the log evidence, from the same work. */
  readonly alternatives?: Readonly<Record<string, number>>;
  /** For AIC and BIC. */
  readonly bestFit?: { readonly logLikelihood: number; readonly parameters: number };
  /** Each row's log density given the rows before it. */
  readonly terms?: Float64Array;
  readonly warnings?: readonly string[];
}

/** A method of estimating the evidence of a whole data set. */
export interface Estimator {
  readonly summary: string;
  /** Why its figure is ranked only when there is no better one. The text follows the method's name. */
  readonly caveat?: string;
  /** It takes a closed form where a model has one, and every row. The others get the rows that have a response. */
  readonly closedForm?: boolean;
  /** Why it does not suit this factor, to follow "because", or null. */
  whyUnsuitable(factor: Factor, options: RunnerOptions): string | null;
  estimate(target: Target, runner: Runner): Result;
}

export function needsParameters({ parametric, exact }: Factor): string | null {
  if (parametric) return null;
  return exact
    ? 'the model has a closed form, and no parameters to sample'
    : 'the model has no fixed set of parameters';
}

/** For methods that rest on one Gaussian. */
export function needsOneMode(factor: Factor): string | null {
  const hasCopies = (factor.parametric?.interchangeableBlocks ?? 1) > 1;
  return needsParameters(factor) ?? (hasCopies ? 'a mixture has many modes, and this method sees only one' : null);
}

/** An estimator that works on a factor's parameters. */
export function sampling(
  method: Pick<Estimator, 'summary' | 'caveat'> & Partial<Pick<Estimator, 'whyUnsuitable'>>,
  estimate: (target: Posterior, runner: Runner) => Result,
): Estimator {
  return {
    whyUnsuitable: needsParameters,
    ...method,
    estimate: (target, runner) => estimate(posteriorOf(target, runner), runner),
  };
}

export function posteriorOf(target: Target, runner: Runner): Posterior {
  if (!target.factor.parametric) throw new Error('the factor has no parametric form');
  return { ...target, form: runner.metered(target.factor.parametric) };
}

export function allocationOf({ factor }: Target): AllocationForm {
  if (!factor.allocation) throw new Error('the factor has no allocations');
  return factor.allocation;
}
