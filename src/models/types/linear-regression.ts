import { z } from 'zod';
import { ConfigurationError } from '../../errors.js';
import { listSome, quote } from '../../records/text.js';
import { componentInOwnUnits } from '../component.js';
import type { ColumnProfile } from '../context.js';
import { describing, type ExactForm, modelType } from '../model.js';
import {
  absorbRow,
  linearLaw,
  regressionIntervals,
  type RegressionPosterior,
  type RegressionPrior,
  startRegression,
} from '../parts/conjugate-regression.js';
import { normalRegressionForm } from '../parts/normal-regression-form.js';
import { positive, variancePriorOption } from '../parts/priors.js';
import { interceptOption, numericTarget } from '../parts/regression.js';
import { regressionTerms, type Rescaling, rescalingsOf } from '../parts/terms.js';

function exactRegression(
  response: ColumnProfile,
  rescalings: readonly Rescaling[],
  prior: RegressionPrior,
): ExactForm<RegressionPosterior> {
  const count = rescalings.length;
  const row = new Float64Array(count + 1);
  return {
    start: () => startRegression(count, prior),
    absorb(posterior, [values, ...features], { logDensity, location, errors }) {
      for (let position = 0; position < values.length; position++) {
        if (Number.isNaN(values[position])) continue;
        for (let index = 0; index < count; index++) row[index] = features[index][position];
        row[count] = values[position];
        logDensity[position] = absorbRow(posterior, row);
        if (location) location[position] = values[position] - row[count];
        if (errors) errors[0][position] = row[count];
      }
    },
    posterior: (posterior) => regressionIntervals(posterior, rescalings, response),
    forecast: (posterior, [, ...features]) => [[componentInOwnUnits(response, linearLaw(posterior, features, 1))]],
  };
}

export const linearRegression = modelType({
  summary: 'The target is a linear function of the inputs, plus normal noise.',
  engines: ['exact', 'sgais'],
  inputs: 'required',
  options: {
    intercept: interceptOption,
    priorSd: positive.default(1).describe('prior standard deviation of each coefficient; times the noise, if unknown'),
    coefficients: z
      .record(z.string(), z.strictObject({ mean: z.number().default(0), sd: positive.optional() }))
      .optional()
      .describe('the prior mean and sd of some coefficients, by input or "intercept"'),
    noiseSd: positive.optional().describe('the standard deviation of the noise, if known'),
    prior: variancePriorOption(1),
  },
  factors(options, context) {
    const response = numericTarget(context);
    const terms = regressionTerms(context, options.intercept);
    const rescalings = rescalingsOf(terms, response);
    const given = new Map(Object.entries(options.coefficients ?? {}));
    const names = terms.map(({ name }) => name);
    const unknown = [...given.keys()].find((name) => !names.includes(name));
    if (unknown !== undefined) {
      throw new ConfigurationError(`coefficients: ${quote(unknown)} is not among ${listSome(names.map(quote))}`);
    }
    const laws = names.map((name) => ({
      mean: given.get(name)?.mean ?? 0,
      sd: given.get(name)?.sd ?? options.priorSd,
    }));
    return [
      {
        ...describing([response], terms, context.inputs),
        regressors: terms,
        exact: exactRegression(response, rescalings, { ...options, laws }),
        parametric: normalRegressionForm(response, rescalings, { ...options, laws }),
      },
    ];
  },
});
