import type { ColumnProfile } from '../../src/models/context.js';
import type { ModelType } from '../../src/models/model.js';
import { type ModelTypeName, modelTypes } from '../../src/models/registry.js';
import { resolveModel } from '../../src/monitor/options.js';
import type { Columns } from '../../src/numerics/columns.js';
import { Random } from '../../src/numerics/random.js';
import { linearProblem, mixtureProblem, type Problem, softmaxProblem } from '../accuracy-cases.js';

/** By the names that `models.py` gives them. */
export const PROBLEMS = { linear: linearProblem, softmax: softmaxProblem, mixture: mixtureProblem };

export type ModelName = keyof typeof PROBLEMS;

/** The product's own densities at one point, which a peer's must equal. */
export interface Point {
  readonly theta: number[];
  readonly logPrior: number;
  readonly logLikelihood: number;
}

/** As the product's likelihoods and the peers' take them: any target, a constant, then the inputs. */
export function columnsOf({ data, target }: Problem): Columns {
  if (target === undefined) return Object.values(data);
  const { [target]: response, ...inputs } = data;
  return [response, response.map(() => 1), ...Object.values(inputs)];
}

export function pointOf(problem: Problem): Point {
  const { data, target, model } = problem;
  const type: ModelType = modelTypes[(model as { type: ModelTypeName }).type];
  const levels = target !== undefined && type.classifies ? [...new Set(data[target])] : [];
  const profiles = Object.keys(data).map((name, index): ColumnProfile => ({
    name,
    index,
    category: false,
    centre: 0,
    scale: 1,
    grid: null,
    levels,
  }));
  const responses = profiles.filter(({ name }) => target === undefined || name === target);
  const inputs = profiles.filter((profile) => !responses.includes(profile));
  const context = { responses, inputs, engine: 'sgais' as const, period: null, label: () => '' };
  const form = type.factors(resolveModel(model), context)[0].parametric!;
  const theta = form.samplePrior(new Random('point'));
  return { theta: [...theta], logPrior: form.logPrior(theta), logLikelihood: form.evaluate(theta, columnsOf(problem)) };
}
