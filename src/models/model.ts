import type { z } from 'zod';
import type { Columns } from '../numerics/columns.js';
import type { Derivatives } from '../numerics/quadratic.js';
import type { Random } from '../numerics/random.js';
import type { Interval } from '../numerics/statistics.js';
import type { AllocationForm } from './allocation.js';
import type { Component } from './component.js';
import type { Batch, ColumnProfile, Engine, ModelContext } from './context.js';
import type { Term } from './parts/terms.js';

/** Where a form writes each row's scores, before learning from it. `logDensity` and `location` start at 0. */
export interface RowScores {
  readonly logDensity: Float64Array;
  /** Only wanted for a target: the predicted mean or, for classes, the probability of those before the row's own. */
  readonly location?: Float64Array;
  /** Only wanted of a factor with `regressors`: each response's prediction errors. They start as NaN. */
  readonly errors?: readonly Float64Array[];
  /** Only wanted of an engine: the gradient of each row's log likelihood, by entry of θ. They start as NaN. */
  readonly gradients?: readonly Float64Array[];
}

export interface TotalEvidence {
  readonly logEvidence: number;
  readonly variance: number;
  /** Other figures for the log evidence. */
  readonly alternatives?: Readonly<Record<string, number>>;
  /** Of each statement about the data's structure. */
  readonly probabilities?: Readonly<Record<string, number>>;
}

/** A factor's closed form. `State` is plain data. */
export interface ExactForm<State = unknown> {
  start(): State;
  /** Scores each row under the posterior of the rows before it, then learns it. */
  absorb(state: State, rows: Columns, scores: RowScores): void;
  /** For a form whose rows' scores are only approximate: the evidence of all that it has absorbed. */
  totalEvidence?(state: State): TotalEvidence;
  posterior(state: State): [name: string, Interval][];
  /** The predictive of each response, given the other cells of one row. */
  forecast(state: State, row: readonly number[]): Component[][];
}

/** The joint density of some rows and of the entries of θ that are `kept`. */
export interface Marginal {
  readonly kept: readonly number[];
  readonly logJoint: (values: Float64Array) => number;
  /** Of `logJoint`, in rough nanoseconds. */
  readonly cost: number;
}

/** The likelihood of rows that depend on earlier ones through a state, such as a GARCH variance. */
export interface Recurrence {
  start(theta: Float64Array): Float64Array;
  /**
   * The log likelihood of the rows from `from` on. `state` summarises the earlier rows, and is updated in place. Row
   * `from` is the first in `scores`.
   */
  advance(theta: Float64Array, state: Float64Array, rows: Columns, from: number, scores?: RowScores): number;
  forecast(theta: Float64Array, state: Float64Array, row: readonly number[], random: Random): Component[][];
  /** The diagnostic to report once rows have left the history, if the state does not summarise them fully. */
  readonly truncationDiagnostic?: string;
}

/** A factor as a prior and a likelihood over unconstrained parameters θ. The interfaces that it extends are optional. */
export interface ParametricForm extends LaplaceHints, MixtureStructure, ComparisonSupport, CostHints {
  readonly dimension: number;
  samplePrior(random: Random): Float64Array;
  /** Normalised over θ, Jacobians included. */
  logPrior(theta: Float64Array, into?: Derivatives): number;
  /** One value for each of the particles, which lie end to end. Their gradients are added to `gradients`. */
  logLikelihood(particles: Float64Array, rows: Columns, gradients?: Float64Array): Float64Array;
  /** The log likelihood at one point, with derivatives on request. */
  evaluate(theta: Float64Array, rows: Columns, into?: Derivatives): number;
  scoreRows(theta: Float64Array, rows: Columns, scores: RowScores): void;
  /** The parameters as users know them, in the data's own units. */
  report(theta: Float64Array): [name: string, number][];
  forecast(theta: Float64Array, row: readonly number[], random: Random): Component[][];

  /** Selects the recurrent engine. The other members then take the rows in order, from the first. */
  readonly recurrence?: Recurrence;
}

/** For finding the mode and expanding about it: the Laplace phase, the recurrent engine, and the estimators' fits. */
export interface LaplaceHints {
  /** A start for Newton's method. Giving one declares the posterior unimodal, so the particle phase is skipped. */
  readonly guess?: (rows: Columns) => Float64Array;
  /** The entry of θ whose effect on the likelihood decays as exp(−θ), such as a Student-t's log degrees of freedom. */
  readonly saturating?: number;
}

/** For a mixture, whose posterior has many modes. Both phases of SGAIS read it, as do the estimators' samplers. */
export interface MixtureStructure {
  /** A Gibbs sweep, reversible for the posterior given `rows`, in place of gradient moves. It returns a `temporary`. */
  readonly sweep?: (theta: Float64Array, rows: Columns, random: Random) => Float64Array;
  /** Points near other modes that may be higher than θ, from which the Laplace phase searches. */
  readonly proposeModes?: (theta: Float64Array, rows: Columns, random: Random) => Float64Array[];
  /** θ begins with this many equal blocks, and permuting them leaves the density unchanged (label switching). */
  readonly interchangeableBlocks?: number;
  /** How many parameters follow those blocks. */
  readonly sharedParameters?: number;
}

/** For `compare` and `checkModel`. The monitor's engines read none of it. */
export interface ComparisonSupport {
  /** New responses at the inputs of `rows`, for the sandwich bounds and for `checkModel`. */
  readonly simulate?: (theta: Float64Array, rows: Columns, random: Random) => Columns;
  /** Integrates out a conjugate block of θ, for `bridge`, `reciprocal`, `importance` and `chib`. */
  readonly collapse?: (rows: Columns) => Marginal;
  /** By entry of θ. `neti` may share a parameter between two models that give it the same name. */
  readonly names?: readonly string[];
  /** How many directions in θ the likelihood does not identify. `laplace` leaves them out of AIC and BIC. */
  readonly unidentifiedParameters?: number;
}

/** For `compare`, which budgets its work and chooses its moves by them. */
export interface CostHints {
  /** The derivatives are finite differences, so each costs a pass over the rows. */
  readonly numericalDerivatives?: boolean;
  /** What a row costs, in rough nanoseconds, if that is far from two for each parameter. */
  readonly rowCost?: number;
}

/** A part of a model with parameters of its own. A model's evidence is the product of its factors'. */
export interface Factor {
  readonly responses: readonly ColumnProfile[];
  /** Columns that a row must have for the responses to be scored. */
  readonly inputs: readonly ColumnProfile[];
  /** It needs this many of a segment's first rows as lags, so no candidate scores them. */
  readonly leadRows?: number;
  /** Its scores do not depend on standardisation, because it reads raw values or classes. */
  readonly raw?: boolean;
  /** How many of the response's levels it has room for, if it takes them as classes. */
  readonly classes?: number;
  /** The terms on which a closed form regresses. The score of a coefficient is its term times the error. */
  readonly regressors?: readonly Pick<Term, 'values'>[];
  /** It restarts column by column, and so a monitor runs it for the whole stream and not for each segment. */
  readonly spansSegments?: boolean;
  /** The rows as the forms take them: the responses first. */
  select(batch: Batch): Columns;
  readonly exact?: ExactForm;
  readonly parametric?: ParametricForm;
  readonly allocation?: AllocationForm;
}

/** The rows of a factor that describes standardised columns: those columns, and then the values of any `terms`. */
export function describing(
  responses: readonly ColumnProfile[],
  terms: readonly Term[] = [],
  inputs: readonly ColumnProfile[] = [],
): Pick<Factor, 'responses' | 'inputs' | 'select'> {
  const select: Factor['select'] = (batch) => [
    ...responses.map(({ index }) => batch.values[index]),
    ...terms.map((term) => term.values(batch)),
  ];
  return { responses, inputs, select };
}

/** The values that a set of option schemas parse to. */
export type OptionsOf<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

/** A kind of model that a configuration can name. */
export interface ModelType<Shape extends z.ZodRawShape = z.ZodRawShape> {
  readonly summary: string;
  /** The default comes first. */
  readonly engines: readonly Engine[];
  /** Whether it explains a target by inputs. If it does, `columns` names those rather than the columns described. */
  readonly inputs?: 'required' | 'optional';
  /** It gives probabilities to exact values; see `Grid`. */
  readonly discrete?: boolean;
  /** It takes the target's distinct values as classes, even if they are numbers. */
  readonly classifies?: boolean;
  /** It has no fixed parameters and so no score function. The detector watches its negative log density instead. */
  readonly lacksScores?: boolean;
  /** It takes its columns in the order that the entry lists them, each in a role of its own. */
  readonly ordersColumns?: boolean;
  readonly options: Shape;
  /** Whether `per-column` contains it as a special case, and so watches its parameters already. */
  isPerColumn?(options: OptionsOf<Shape>): boolean;
  /** Whether `factors` reads the context's sample. */
  needsSample?(options: OptionsOf<Shape>): boolean;
  /** The columns that the options name. They are neither responses nor ordinary inputs. */
  roles?(options: OptionsOf<Shape>): (string | undefined)[];
  /** Those of them that only label a row, and so are not watched for changes. */
  labels?(options: OptionsOf<Shape>): (string | undefined)[];
  /** Category responses that no factor covers are given a `categorical` one. */
  factors(options: OptionsOf<Shape>, context: ModelContext): Factor[];
}

/** Lets the compiler infer `factors`' options from the schema beside it. */
export function modelType<Shape extends z.ZodRawShape>(type: ModelType<Shape>): ModelType<Shape> {
  return type;
}
