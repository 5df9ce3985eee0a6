import { z } from 'zod';
import { ConfigurationError } from '../../errors.js';
import { logGammaDensity } from '../../numerics/distributions.js';
import { sum } from '../../numerics/statistics.js';
import type { ModelDefinition, Values } from '../define-model.js';
import { definedForm } from '../defined-form.js';
import { modelType } from '../model.js';
import { flagsOf } from '../parts/flags.js';
import { type VariancePrior, variancePriorOption } from '../parts/priors.js';

/** The copula's parameter φ lies between −1 and 1, and the last parameter, if there is a fifth, is (1 + φ) / 2. */
function dependenceOf(parameters: Values): number {
  return parameters.length > 4 ? 2 * parameters[4] - 1 : 0;
}

function logLikelihood(parameters: Values, [firstTime, firstSeen, secondTime, secondSeen]: Values): number {
  const first = parameters[1] * firstTime ** parameters[0];
  const second = parameters[3] * secondTime ** parameters[2];
  let total = -first - second;
  if (firstSeen) total += Math.log((parameters[0] * first) / firstTime);
  if (secondSeen) total += Math.log((parameters[2] * second) / secondTime);
  const phi = dependenceOf(parameters);
  if (phi === 0) return total;
  const [u, v] = [-Math.expm1(-first), -Math.expm1(-second)];
  if (firstSeen && secondSeen) total += Math.log((1 + phi) * (1 + phi * u * v) - 2 * phi * (u + v));
  else if (firstSeen || secondSeen) total += Math.log1p(-phi * (firstSeen ? v : u));
  return total - (1 + firstSeen + secondSeen) * Math.log1p(-phi * u * v);
}

/** The second survival probability w at which the copula, given the first, reaches `level`: a root of a quadratic. */
function conditionalSurvival(phi: number, first: number, level: number): number {
  const lean = phi * (1 - first);
  const [a, b, c] = [phi - level * lean * lean, 1 - phi - 2 * level * lean * (1 - lean), level * (1 - lean) ** 2];
  return (2 * c) / (b + Math.sqrt(b * b + 4 * a * c));
}

function copula(dependent: boolean, { shape, rate }: VariancePrior): ModelDefinition {
  return {
    parameters: {
      shape1: 'positive',
      rate1: 'positive',
      shape2: 'positive',
      rate2: 'positive',
      ...(dependent && { dependence: 'probability' }),
    },
    prior: {
      logDensity: (parameters) => sum(parameters.slice(0, 4).map((value) => logGammaDensity(value, { shape, rate }))),
      sample: (random) => [...[0, 1, 2, 3].map(() => random.gamma(shape) / rate), random.uniform()],
    },
    logLikelihood,
    /** The model says nothing of when observation ends, so nothing is censored. */
    simulate(parameters, random) {
      const first = random.uniform();
      const survivals = [first, conditionalSurvival(dependenceOf(parameters), first, random.uniform())];
      return survivals.flatMap((survival, at) => [
        (-Math.log(survival) / parameters[2 * at + 1]) ** (1 / parameters[2 * at]),
        1,
      ]);
    },
  };
}

/** After Saraiva, Suzuki and Milan (2018). */
export const weibullCopula = modelType({
  summary:
    'Pairs of Weibull lifetimes, perhaps censored, under the Ali–Mikhail–Haq copula. Columns: time, seen, time, seen.',
  engines: ['sgais'],
  ordersColumns: true,
  options: {
    dependent: z.boolean().default(true).describe('false makes the two lifetimes independent'),
    prior: variancePriorOption(1).describe('gamma prior of each shape and rate, never standardised'),
  },
  factors({ dependent, prior }, context) {
    const { responses } = context;
    if (responses.length !== 4 || responses[0].category || responses[2].category) {
      throw new ConfigurationError(
        'weibull-copula needs four columns: a time and whether its event was seen, and the same again',
      );
    }
    const form = definedForm(copula(dependent, prior), 4);
    return [
      {
        responses,
        inputs: responses,
        raw: true,
        select: (batch) =>
          responses.map((column, place) =>
            place % 2 === 0 ? batch.raw[column.index] : flagsOf(batch, column, context),
          ),
        parametric: {
          ...form,
          rowCost: 250,
          guess(rows) {
            const logRate = (at: number): number =>
              Math.log((1 + sum(rows[at + 1])) / (1 + sum(rows[at].map(Math.abs))));
            return Float64Array.of(0, logRate(0), 0, logRate(2), 0).slice(0, form.dimension);
          },
          report: (theta) => form.report(theta).map(([name, value], at) => [name, at < 4 ? value : 2 * value - 1]),
          forecast: (theta, row, random) =>
            form.forecast(theta, row, random).map((each, place) => (place % 2 === 0 ? each : [])),
        },
      },
    ];
  },
});
