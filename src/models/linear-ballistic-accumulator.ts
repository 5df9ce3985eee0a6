import { z } from 'zod';
import { ConfigurationError } from '../errors.js';
import { mapColumn } from '../numerics/columns.js';
import { logNormalCdf, normalCdf, normalDensity } from '../numerics/normal-tail.js';
import { quantileInPlace } from '../numerics/quantiles.js';
import { LOG_TWO_PI } from '../numerics/special.js';
import { sum } from '../numerics/statistics.js';
import type { ModelDefinition, RandomSource, Values } from './define-model.js';
import { definedForm } from './defined-form.js';
import { flagsOf } from './flags.js';
import { modelType } from './model.js';

/** Each is normal with this mean and as large a standard deviation, cut off at 0. The last three may vary by condition. */
const PRIOR_MEANS = { startRange: 1, errorDrift: 1, errorDriftSd: 1, gap: 0.4, correctDrift: 3, delay: 0.3 };
const COMMON = 3;
/** Lapses have a random choice, and a time that is uniform up to this many seconds. */
const LAPSE_SECONDS = 5;
const QUADRATURE_NODES = 100;

/** One accumulator: it starts uniformly below `range`, and climbs to `gap` above that at a normal rate. */
interface Racer {
  readonly range: number;
  readonly gap: number;
  readonly drift: number;
  readonly sd: number;
}

/** The density of its finishing at `time` or, if not `finishing`, the chance that it has not (Brown and Heathcote, 2008). */
function outcome({ range, gap, drift, sd }: Racer, time: number, finishing: boolean): number {
  const [near, far] = [(gap - time * drift) / (time * sd), (gap + range - time * drift) / (time * sd)];
  const [belowNear, belowFar] = [normalCdf(near), normalCdf(far)];
  const fall = normalDensity(near) - normalDensity(far);
  if (finishing) return Math.max(drift * (belowFar - belowNear) + sd * fall, 0) / range;
  return Math.max(far * belowFar - near * belowNear - fall, 0) * ((time * sd) / range);
}

/** The racers for an error and for a correct response, and the time outside the race, in one condition. */
function raceOf(parameters: Values, condition: number): { racers: Racer[]; delay: number } {
  const [range, errorDrift, errorDriftSd] = parameters;
  const own = parameters.length > 2 * COMMON && condition === 1 ? 2 * COMMON : COMMON;
  const gap = parameters[own];
  const racers = [
    { range, gap, drift: errorDrift, sd: errorDriftSd },
    { range, gap, drift: parameters[own + 1], sd: 1 },
  ];
  return { racers, delay: parameters[own + 2] };
}

/** Of a win at `time`, given that some racer climbs at all. */
function winDensity(racers: readonly Racer[], winner: number, time: number): number {
  if (!(time > 0)) return 0;
  const stalled = normalCdf(-racers[0].drift / racers[0].sd) * normalCdf(-racers[1].drift);
  return (outcome(racers[winner], time, true) * outcome(racers[1 - winner], time, false)) / (1 - stalled);
}

/** Without lapses. The midpoint rule is taken in the log of the time, where the density falls quickly both ways. */
export function probabilityCorrect(parameters: Values, condition = 0): number {
  const { racers } = raceOf(parameters, condition);
  const step = 16 / QUADRATURE_NODES;
  const times = Array.from({ length: QUADRATURE_NODES }, (_, node) => Math.exp(step * node - 7));
  const [errors, hits] = [0, 1].map((winner) => sum(times.map((time) => time * winDensity(racers, winner, time))));
  return hits / (hits + errors);
}

function race(parameters: Values, condition: number, random: RandomSource): Values {
  const { racers, delay } = raceOf(parameters, condition);
  for (;;) {
    const times = racers.map(
      ({ range, gap, drift, sd }) => (gap + range * random.uniform()) / Math.max(drift + sd * random.normal(), 0),
    );
    if (Math.min(...times) < Infinity) return [Number(times[1] < times[0]), delay + Math.min(...times)];
  }
}

function accumulator(varies: boolean, lapses: number): ModelDefinition & { means: number[] } {
  const common = Object.entries(PRIOR_MEANS);
  const entries = varies
    ? [...common, ...common.slice(COMMON).map(([name, mean]) => [`${name}2`, mean] as const)]
    : common;
  const means = entries.map(([, mean]) => mean);
  const constant = -sum(means.map((mean) => Math.log(mean) + 0.5 * LOG_TWO_PI + logNormalCdf(1)));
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
    logLikelihood(parameters, [correct, time], [condition]) {
      const { racers, delay } = raceOf(parameters, condition);
      const lapse = time > 0 && time < LAPSE_SECONDS ? lapses / (2 * LAPSE_SECONDS) : 1e-12;
      return Math.log((1 - lapses) * winDensity(racers, correct, time - delay) + lapse);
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
  informsDetector: true,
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
