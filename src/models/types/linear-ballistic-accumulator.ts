import { z } from 'zod';
import { ConfigurationError } from '../../errors.js';
import { mapColumn } from '../../numerics/columns.js';
import { logNormalCdf } from '../../numerics/normal-tail.js';
import { quantileInPlace } from '../../numerics/quantiles.js';
import { LOG_TWO_PI } from '../../numerics/special.js';
import { sum } from '../../numerics/statistics.js';
import type { ModelDefinition } from '../define-model.js';
import { definedForm } from '../defined-form.js';
import { modelType } from '../model.js';
import { flagsOf } from '../parts/flags.js';
import { COMMON, probabilityCorrect, race, responseDensity } from '../parts/responses/race.js';

/** Each is normal with this mean and as large a standard deviation, cut off at 0. The last three may vary by condition. */
const PRIOR_MEANS = { startRange: 1, errorDrift: 1, errorDriftSd: 1, gap: 0.4, correctDrift: 3, delay: 0.3 };
/** Lapses have a random choice, and a time that is uniform up to this many seconds. */
const LAPSE_SECONDS = 5;

function accumulator(varies: boolean, lapses: number): ModelDefinition & { means: number[] } {
  const common = Object.entries(PRIOR_MEANS);
  const entries = varies
    ? [...common, ...common.slice(COMMON).map(([name, mean]) => [`${name}2`, mean] as const)]
    : common;
  const means = entries.map(([, mean]) => mean);
  const constant = -sum(means.map((mean) => Math.log(mean) + 0.5 * LOG_TWO_PI + logNormalCdf(1)));
  const withLapses = (density: number, time: number): number =>
    (1 - lapses) * density + (time > 0 && time < LAPSE_SECONDS ? lapses / (2 * LAPSE_SECONDS) : 1e-12);
  return {
    means,
    parameters: Object.fromEntries(entries.map(([name]) => [name, 'positive'])),
    prior: {
      logDensity: (parameters) => constant - 0.5 * sum(parameters.map((value, at) => (value / means[at] - 1) ** 2)),
      sample: (random) =>
        means.map((mean) => {
          let value = 0;
          while (value <= 0) value = mean * (1 + random.normal());
          return value;
        }),
    },
    logLikelihood: (parameters, [correct, time], [condition]) =>
      Math.log(withLapses(responseDensity(parameters, condition, correct, time), time)),
    gradient(parameters, [correct, time], [condition]) {
      const gradient = means.map(() => 0);
      const density = withLapses(responseDensity(parameters, condition, correct, time, gradient), time);
      return gradient.map((slope) => ((1 - lapses) * slope) / density);
    },
    simulate: (parameters, random, [condition]) =>
      random.uniform() < lapses
        ? [Number(random.uniform() < 0.5), LAPSE_SECONDS * random.uniform()]
        : race(parameters, condition, random),
  };
}

/** With the priors of Annis, Evans, Miller and Palmeri (2019). */
export const linearBallisticAccumulator = modelType({
  summary: 'Two accumulators race to a threshold. Columns: whether the response was correct, and its time in seconds.',
  engines: ['sgais'],
  ordersColumns: true,
  needsSample: ({ condition }) => condition !== undefined,
  roles: ({ condition }) => [condition],
  options: {
    condition: z
      .string()
      .optional()
      .describe('a column; rows unlike its first have their own threshold, drift and delay'),
    lapses: z.number().positive().max(0.5).default(0.02).describe('the share of responses that are guesses'),
  },
  factors(options, context) {
    const { responses } = context;
    if (responses.length !== 2 || responses[1].category) {
      throw new ConfigurationError(
        'linear-ballistic-accumulator needs two columns: whether a response was correct, and its time',
      );
    }
    const [correct, time] = responses;
    const condition = context.column(options.condition);
    const first = condition && context.sample().raw[condition.index].find((value) => !Number.isNaN(value));
    const definition = accumulator(condition !== undefined, options.lapses);
    const form = definedForm(definition, 2);
    return [
      {
        responses,
        inputs: condition ? [...responses, condition] : responses,
        raw: true,
        select: (batch) => [
          flagsOf(batch, correct, context),
          batch.raw[time.index],
          ...(condition ? [mapColumn(batch.raw[condition.index], (value) => Number(value !== first))] : []),
        ],
        parametric: {
          ...form,
          rowCost: 350,
          guess([, times]) {
            const delay = Math.max(0.7 * quantileInPlace(times.slice(), 0.05), 0.01);
            return Float64Array.from(definition.means, (mean, at) =>
              Math.log(at >= COMMON && at % COMMON === 2 ? delay : mean),
            );
          },
          report(theta) {
            const entries = form.report(theta);
            return [...entries, ['probabilityCorrect', probabilityCorrect(entries.map(([, value]) => value))]];
          },
          // A category's forecast is by its codes, which these flags are not.
          forecast: (theta, row, random) =>
            form.forecast(theta, row, random).map((each, place) => (responses[place].category ? [] : each)),
        },
      },
    ];
  },
});
