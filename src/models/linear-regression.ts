import { z } from 'zod';
import { ConfigurationError } from '../errors.js';
import { quote } from '../records/text.js';
import {
  absorbRow,
  componentInOwnUnits,
  linearLaw,
  regressionIntervals,
  type RegressionPosterior,
  type RegressionPrior,
  startRegression,
} from './conjugate-regression.js';
import type { ColumnProfile, ModelContext } from './context.js';
import { type ExactForm, modelType } from './model.js';
import { normalRegressionForm } from './normal-regression-form.js';
import { positive, variancePriorOption } from './priors.js';
import { regressionTerms, restate, type Restatement } from './terms.js';

export const interceptOption = z.boolean().default(true).describe('add a constant term');

/** The target of a regression that needs numbers. */
export function numericTarget({ responses: [target] }: ModelContext): ColumnProfile {
  if (target.category) {
    throw new ConfigurationError(`the target ${quote(target.name)} holds categories; use logistic-regression for it`);
  }
  return target;
}

function exactRegression(
  response: ColumnProfile,
  restatements: readonly Restatement[],
  prior: RegressionPrior,
): ExactForm<RegressionPosterior> {
  const count = restatements.length;
  const row = new Float64Array(count + 1);
  return {
    start: () => startRegression(count, prior),
    absorb(posterior, [values, ...features], { logDensity, location }) {
      for (let position = 0; position < values.length; position++) {
        if (Number.isNaN(values[position])) continue;
        for (let index = 0; index < count; index++) row[index] = features[index][position];
        row[count] = values[position];
        logDensity[position] = absorbRow(posterior, row);
        if (location) location[position] = values[position] - row[count];
      }
    },
    posterior: (posterior) => regressionIntervals(posterior, restatements, response),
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
    noiseSd: positive.optional().describe('the standard deviation of the noise, if known'),
    prior: variancePriorOption(1),
  },
  factors(options, context) {
    const response = numericTarget(context);
    const terms = regressionTerms(context, options.intercept);
    const restatements = restate(terms, response);
    const priorSds = terms.map(() => options.priorSd);
    return [
      {
        responses: [response],
        inputs: context.inputs,
        select: (batch) => [batch.values[response.index], ...terms.map((term) => term.values(batch))],
        exact: exactRegression(response, restatements, options),
        parametric: normalRegressionForm({ ...options, response, restatements, priorSds }),
      },
    ];
  },
});
