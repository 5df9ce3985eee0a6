import { ConfigurationError } from '../errors.js';
import type { Random } from '../numerics/random.js';
import { quote } from '../records/text.js';

/** The values a parameter may take: any, above 0, or between 0 and 1. */
export type Support = 'real' | 'positive' | 'probability';

/** The seeded generator that a model draws from. */
export type RandomSource = Pick<Random, 'uniform' | 'normal' | 'gamma' | 'poisson' | 'studentT' | 'categorical'>;

/** The arrays that a model's functions are given. They are reused from call to call, so do not keep them. */
export type Values = readonly number[];

/**
 * A model of independent rows. `parameters` come in the order declared, `values` are the row's cells in the columns
 * described (the target, if there is one) and `inputs` its cells in the input columns. Cells are never standardised.
 */
export interface ModelDefinition {
  readonly parameters: Readonly<Record<string, Support>>;
  readonly prior: {
    /** Must be normalised: its constant is part of the evidence. */
    logDensity(parameters: Values): number;
    sample(random: RandomSource): Values;
  };
  /** The normalised log density, or log probability, of one row. */
  logLikelihood(parameters: Values, values: Values, inputs: Values): number;
  /** The derivatives of `logLikelihood` by each parameter. Without it they are taken numerically. */
  gradient?(parameters: Values, values: Values, inputs: Values): Values;
  /** Its second derivatives, row by row. Needs `gradient`. */
  hessian?(parameters: Values, values: Values, inputs: Values): readonly Values[];
  /** Draws one row's values. Without it, the model takes no part in predictions. */
  simulate?(parameters: Values, random: RandomSource, inputs: Values): Values;
}

const SUPPORTS: readonly unknown[] = ['real', 'positive', 'probability'];

/** What is wrong with a value that should be a model definition, or null. */
export function definitionProblem(definition: unknown): string | null {
  if (typeof definition !== 'object' || definition === null) return 'expected a model made by defineModel';
  const { parameters, prior, logLikelihood, gradient, hessian, simulate } = definition as Record<string, unknown>;
  const supports = typeof parameters === 'object' && !Array.isArray(parameters) ? Object.entries(parameters ?? {}) : [];
  if (supports.length === 0) return "parameters must map each name to 'real', 'positive' or 'probability'";
  const unknown = supports.find(([, support]) => !SUPPORTS.includes(support));
  if (unknown) return `parameter ${quote(unknown[0])} must be 'real', 'positive' or 'probability'`;
  const { logDensity, sample } = (prior ?? {}) as Record<string, unknown>;
  const required = Object.entries({ 'prior.logDensity': logDensity, 'prior.sample': sample, logLikelihood });
  const given = Object.entries({ gradient, hessian, simulate }).filter(([, value]) => value !== undefined);
  const wrong = [...required, ...given].find(([, value]) => typeof value !== 'function');
  if (wrong) return `${wrong[0]} must be a function`;
  return hessian && !gradient ? 'hessian needs gradient as well' : null;
}

/**
 * Declares a model of your own, to compete with the built-in ones on SGAIS.
 *
 * @example
 * const exponential = defineModel({
 *   parameters: { rate: 'positive' },
 *   prior: { logDensity: ([rate]) => -rate, sample: (random) => [random.gamma(1)] },
 *   logLikelihood: ([rate], [wait]) => Math.log(rate) - rate * wait,
 * });
 * new Monitor({ models: [{ name: 'exponential', definition: exponential }] });
 */
export function defineModel(definition: ModelDefinition): ModelDefinition {
  const problem = definitionProblem(definition);
  if (problem) throw new ConfigurationError(`defineModel: ${problem}`);
  return definition;
}
