import type { Columns } from '../../src/numerics/columns.js';
import { Random } from '../../src/numerics/random.js';
import { linearProblem, mixtureProblem, type Problem, softmaxProblem } from '../accuracy-cases.js';
import { formOf } from '../forms.js';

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
  if (!('type' in model)) throw new Error('The peers know only the built-in models.');
  const width = Object.keys(data).length;
  const levels = model.type === 'logistic-regression' ? [...new Set(data.y)] : [];
  const form = target === undefined ? formOf(model, width, 0) : formOf(model, 1, width - 1, levels);
  const theta = form.samplePrior(new Random('point'));
  return { theta: [...theta], logPrior: form.logPrior(theta), logLikelihood: form.evaluate(theta, columnsOf(problem)) };
}
