import { logNormalCdf } from '../../numerics/normal-tail.js';
import { LOG_TWO_PI } from '../../numerics/special.js';
import { dot } from '../../numerics/statistics.js';
import { componentInOwnUnits } from '../component.js';
import type { ColumnProfile } from '../context.js';
import { describing, type Factor, modelType, type OptionsOf, type ParametricForm } from '../model.js';
import { groupColumn, groupedRecurrence, groupOption, groupsOf, predictRow } from '../parts/groups/grouped.js';
import { ridgeGuess } from '../parts/normal-regression-form.js';
import { logVariancePrior, normalPrior, positive, sampleLogVariance, variancePriorOption } from '../parts/priors.js';
import { fromRecurrence } from '../parts/recurrence.js';
import { interceptOption, numericTarget } from '../parts/regression.js';
import { regressionTerms, rescaled, rescalingsOf, type Term } from '../parts/terms.js';

const frontierOptions = {
  group: groupOption,
  intercept: interceptOption,
  priorSd: positive.default(10).describe('prior standard deviation of each coefficient'),
  prior: variancePriorOption(0.1),
  shortfall: variancePriorOption(0.1335).describe('inverse-gamma prior of the mean shortfall, which is exponential'),
};

type Options = OptionsOf<typeof frontierOptions>;

/** θ is the coefficients, log σ², and the log of the mean shortfall 1/λ. The rows are the target, features and group. */
function frontierForm(response: ColumnProfile, terms: readonly Term[], options: Options): ParametricForm {
  const { priorSd, prior, shortfall } = options;
  const count = terms.length;
  const [noiseAt, shortfallAt] = [count, count + 1];
  const rescalings = rescalingsOf(terms, response);
  const recurrence = groupedRecurrence(
    (theta, [values, ...rest]) => {
      const features = rest.slice(0, count);
      const [precision, rate] = [Math.exp(-theta[noiseAt]), Math.exp(-theta[shortfallAt])];
      return {
        location: (row) => predictRow(features, theta, row) - 1 / rate,
        /** The group's exponential shortfall is integrated out. */
        logLikelihood(members, size) {
          let [errors, squares] = [0, 0];
          for (let member = 0; member < size; member++) {
            const error = values[members[member]] - predictRow(features, theta, members[member]);
            errors += error;
            squares += error * error;
          }
          const z = (-precision * errors - rate) / Math.sqrt(size * precision);
          const constant = (size - 1) * (LOG_TWO_PI + theta[noiseAt]) + Math.log(size);
          return -theta[shortfallAt] - 0.5 * (constant + precision * squares - z * z) + logNormalCdf(z);
        },
      };
    },
    (theta, _, [, ...rest], random) => {
      const location = dot(rest.slice(0, count), theta) - Math.exp(theta[shortfallAt]) * random.gamma(1);
      return [[componentInOwnUnits(response, { location, scale: Math.exp(theta[noiseAt] / 2) })]];
    },
  );
  return {
    ...fromRecurrence(count + 2, recurrence),
    rowCost: 30 + 3 * count,
    names: [...terms.map(({ name }) => name), 'log variance', 'log shortfall'],
    samplePrior: (random) =>
      Float64Array.of(
        ...terms.map(() => priorSd * random.normal()),
        sampleLogVariance(prior, random),
        sampleLogVariance(shortfall, random),
      ),
    logPrior(theta, into) {
      let total = logVariancePrior(theta, noiseAt, prior, into) + logVariancePrior(theta, shortfallAt, shortfall, into);
      for (let at = 0; at < count; at++) total += normalPrior(theta, at, 0, priorSd, into);
      return total;
    },
    guess(rows) {
      const fit = ridgeGuess(rows.slice(0, -1), { priorSd, prior });
      return Float64Array.of(...fit, fit[count] / 2 - 1);
    },
    simulate(theta, rows, random) {
      const values = new Float64Array(rows[0].length);
      for (const members of groupsOf(rows)) {
        const own = Math.exp(theta[shortfallAt]) * random.gamma(1);
        for (const row of members) {
          values[row] =
            predictRow(rows.slice(1, -1), theta, row) - own + Math.exp(theta[noiseAt] / 2) * random.normal();
        }
      }
      return [values];
    },
    report: (theta) => [
      ...rescaled(rescalings, theta),
      ['noiseSd', response.scale * Math.exp(theta[noiseAt] / 2)],
      ['meanShortfall', response.scale * Math.exp(theta[shortfallAt])],
    ],
  };
}

export const stochasticFrontier = modelType({
  summary: 'The target is a linear frontier plus noise, less a shortfall that is the same for all the rows of a group.',
  engines: ['sgais'],
  inputs: 'required',
  roles: ({ group }) => [group],
  labels: ({ group }) => [group],
  options: frontierOptions,
  factors(options, context) {
    const response = numericTarget(context);
    const group = context.column(options.group);
    const terms = regressionTerms(context, options.intercept);
    const rows = describing([response], terms, group ? [...context.inputs, group] : context.inputs);
    const select: Factor['select'] = (batch) => [...rows.select(batch), groupColumn(batch, group)];
    return [{ ...rows, select, parametric: frontierForm(response, terms, options) }];
  },
});
