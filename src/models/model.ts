import type { z } from 'zod';
import type { Columns } from '../numerics/columns.js';
import type { Derivatives } from '../numerics/quadratic.js';
import type { Random } from '../numerics/random.js';
import type { Interval } from '../numerics/statistics.js';
import type { AllocationForm } from './allocation.js';
import type { Carry } from './carry.js';
import type { Batch, ColumnProfile, ModelContext } from './context.js';
import type { Term } from './parts/terms.js';

/** Where a form writes what it made of each row, before learning from it. Both start at 0. */
export interface RowScores {
  readonly logDensity: Float64Array;
  /** Only wanted for a target: the predicted mean or, for classes, the probability of those before the row's own. */
  readonly location?: Float64Array;
  /** Only wanted of a factor with `regressors`: each response's prediction errors. They start as NaN. */
  readonly errors?: readonly Float64Array[];
  /** Only wanted of an engine: the gradient of each row's log likelihood, by entry of θ. They start as NaN. */
  readonly gradients?: readonly Float64Array[];
}

/** One Student-t part of a predictive mixture, in the data's own units. Scale 0 is a single value or class. */
export interface Component {
  readonly weight: number;
  readonly location: number;
  readonly scale: number;
  readonly degrees: number;
}

export interface Settlement {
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
  settle?(state: State): Settlement;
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

/** A factor as a prior and a likelihood over unconstrained parameters θ, which is all that SGAIS sees. */
export interface ParametricForm {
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

  /** New values for the responses, at the inputs of `rows`. */
  simulate?(theta: Float64Array, rows: Columns, random: Random): Columns;

  /** Only if a row depends on the rows before it. The other functions then take the rows in order, from the first. */
  readonly carry?: Carry;
  /** Where to start climbing. Only a form whose posterior has one mode offers it, and so spares the particles. */
  readonly guess?: (rows: Columns) => Float64Array;
  /** Points near other modes that may beat θ. */
  explore?(theta: Float64Array, rows: Columns, random: Random): Float64Array[];
  /** A draw from a Markov kernel that is reversible for the posterior given `rows`, such as a Gibbs sweep. Temporary. */
  readonly sweep?: (theta: Float64Array, rows: Columns, random: Random) => Float64Array;
  /** The parameter whose effect on the likelihood dies away as exp(−θ), like that of a t's log degrees of freedom. */
  readonly fading?: number;
  /** θ is this many equal blocks, and reordering them changes nothing. */
  readonly interchangeableBlocks?: number;
  /** The parameters after those blocks. */
  readonly sharedParameters?: number;
  /** The directions in θ that the likelihood cannot tell apart, which AIC and BIC do not count. */
  readonly idleParameters?: number;
  /** By entry of θ. Rivals' parameters of one name may be the same quantity. */
  readonly names?: readonly string[];
  /** Integrates out a conjugate block of θ. */
  collapse?(rows: Columns): Marginal;
  /** The derivatives are taken by differences, and cost a pass over the rows for each. */
  readonly slowDerivatives?: boolean;
  /** What a row costs, in rough nanoseconds, if that is far from two for each parameter. */
  readonly rowCost?: number;
}

/** A part of a model with parameters of its own. A model's evidence is the product of its factors'. */
export interface Factor {
  readonly responses: readonly ColumnProfile[];
  /** Columns that a row must have for the responses to be scored. */
  readonly inputs: readonly ColumnProfile[];
  /** It needs this many of a segment's first rows as lags, so no rival scores them. */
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

export type Engine = 'exact' | 'sgais';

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
  /** It has no fixed parameters to give scores of, so the detector watches its surprise instead. */
  readonly lacksScores?: boolean;
  /** It takes its columns in the order that the entry lists them, each in a role of its own. */
  readonly ordersColumns?: boolean;
  readonly options: Shape;
  /** Whether `per-column` contains it as a special case, and so watches its parameters already. */
  isPerColumn?(options: z.output<z.ZodObject<Shape>>): boolean;
  /** Whether `factors` reads the context's sample. */
  needsSample?(options: z.output<z.ZodObject<Shape>>): boolean;
  /** The columns that the options name. They are neither responses nor ordinary inputs. */
  roles?(options: z.output<z.ZodObject<Shape>>): (string | undefined)[];
  /** Those of them that only label a row, and so are not watched for changes. */
  labels?(options: z.output<z.ZodObject<Shape>>): (string | undefined)[];
  /** Category responses that no factor covers are given a `categorical` one. */
  factors(options: z.output<z.ZodObject<Shape>>, context: ModelContext): Factor[];
}

/** Lets the compiler infer `factors`' options from the schema beside it. */
export function modelType<Shape extends z.ZodRawShape>(type: ModelType<Shape>): ModelType<Shape> {
  return type;
}

export function pointMass(location: number, weight = 1): Component {
  return { weight, location, scale: 0, degrees: Infinity };
}
