import type { Columns } from '../../numerics/columns.js';
import { dot } from '../../numerics/statistics.js';
import { modelType } from '../model.js';
import { coefficientOptions, coefficientPrior, usesGPrior } from '../parts/coefficient-prior.js';
import { countRows, drawCounts, exposureOption, poissonForecast } from '../parts/counts.js';
import { linearPredictor } from '../parts/kernel-algebra.js';
import { fromKernel } from '../parts/kernel.js';
import { linkKernel } from '../parts/link-kernel.js';
import { ridgeGuess } from '../parts/normal-regression-form.js';
import { interceptOption, numericTarget } from '../parts/regression.js';
import { regressionTerms, rescaled, rescalingsOf } from '../parts/terms.js';

/** A least-squares fit to the log counts. From 0, Newton's method would overshoot large counts by far. */
export function guessLogLinear([counts, , offsets]: Columns, features: Columns): number[] {
  const logs = counts.map((count, row) => Math.log(count + 0.5) - offsets[row]);
  return ridgeGuess([logs, ...features], { priorSd: 10, prior: { shape: 1, rate: 1 } }).slice(0, -1);
}

export const poissonRegression = modelType({
  summary: 'The target is a count, whose log mean is a linear function of the inputs.',
  engines: ['sgais'],
  inputs: 'required',
  discrete: true,
  needsSample: usesGPrior,
  roles: ({ exposure }) => [exposure],
  options: { intercept: interceptOption, exposure: exposureOption, ...coefficientOptions },
  factors(options, context) {
    const response = numericTarget(context);
    const exposure = context.numericColumn(options.exposure);
    const terms = regressionTerms(context, options.intercept);
    const rescalings = rescalingsOf(terms);
    const kernel = linkKernel({
      logLikelihood(eta, count, slopes) {
        const mean = Math.exp(eta);
        if (slopes) [slopes[0], slopes[1]] = [count - mean, mean];
        return count * eta - mean;
      },
      location: (eta) => (Math.exp(Math.min(eta, 200)) - response.centre) / response.scale,
    });
    return [
      {
        responses: [response],
        inputs: exposure ? [...context.inputs, exposure] : context.inputs,
        raw: true,
        select: (batch) => countRows(batch, response, terms, exposure),
        parametric: {
          ...fromKernel(terms.length, kernel),
          ...coefficientPrior(terms, 1, options, context),
          guess: (rows) => new Float64Array(guessLogLinear(rows, rows.slice(3))),
          names: terms.map(({ name }) => name),
          rowCost: 25 + 2 * terms.length,
          simulate: (theta, [, , offsets, ...features], random) =>
            drawCounts(
              linearPredictor(features, theta, offsets.length).map((eta, row) => eta + offsets[row]),
              random,
            ),
          report: (theta) => rescaled(rescalings, theta),
          forecast: (theta, [, , offset, ...features]) => [poissonForecast(offset + dot(features, theta))],
        },
      },
    ];
  },
});
