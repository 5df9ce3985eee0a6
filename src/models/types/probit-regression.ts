import { ConfigurationError } from '../../errors.js';
import { mapColumn } from '../../numerics/columns.js';
import { logNormalCdf, logNormalCdfSlope, normalCdf } from '../../numerics/normal-tail.js';
import { dot, present } from '../../numerics/statistics.js';
import { quote } from '../../records/text.js';
import { pointMass } from '../component.js';
import { modelType } from '../model.js';
import { coefficientOptions, coefficientPrior } from '../parts/coefficient-prior.js';
import { linearPredictor } from '../parts/kernel-algebra.js';
import { fromKernel } from '../parts/kernel.js';
import { type Link, linkKernel, LOG_RULED_OUT } from '../parts/link-kernel.js';
import { interceptOption } from '../parts/regression.js';
import { regressionTerms, rescalingsOf } from '../parts/terms.js';
import { reportOdds } from './logistic-regression.js';

const probit: Link = {
  logLikelihood(eta, label, slopes) {
    const sign = label === 0 ? -1 : 1;
    if (slopes) {
      const slope = logNormalCdfSlope(sign * eta);
      slopes[0] = sign * slope;
      slopes[1] = slope * (slope + sign * eta);
    }
    return logNormalCdf(sign * eta);
  },
  location: (eta, label) => (label === 0 ? 0 : normalCdf(-eta)),
};

export const probitRegression = modelType({
  summary: 'The target is one of two classes, with a probability that is the normal integral of a linear function.',
  engines: ['sgais'],
  inputs: 'required',
  classifies: true,
  needsSample: () => true,
  options: { intercept: interceptOption, ...coefficientOptions },
  factors(options, context) {
    const [response] = context.responses;
    const { levels } = response;
    if (new Set(present(context.sample().raw[response.index])).size > 2) {
      throw new ConfigurationError(
        `the target ${quote(response.name)} has more than two values; use logistic-regression for it`,
      );
    }
    const terms = regressionTerms(context, options.intercept);
    const rescalings = rescalingsOf(terms);
    const labelOf = (value: number): number => (Number.isNaN(value) ? NaN : levels.indexOf(value));
    return [
      {
        responses: [response],
        inputs: context.inputs,
        raw: true,
        // A third class that comes late is ruled out, and needs no room.
        classes: Infinity,
        select(batch) {
          const labels = mapColumn(batch.raw[response.index], labelOf);
          const constants = mapColumn(labels, (label) => (label > 1 ? LOG_RULED_OUT : 0));
          return [labels, constants, new Float64Array(labels.length), ...terms.map((term) => term.values(batch))];
        },
        parametric: {
          ...fromKernel(terms.length, linkKernel(probit)),
          ...coefficientPrior(terms, 1, options, context),
          guess: () => new Float64Array(terms.length),
          names: terms.map(({ name }) => name),
          rowCost: 60,
          simulate: (theta, [labels, , , ...features], random) => [
            linearPredictor(features, theta, labels.length).map((eta) => Number(eta + random.normal() > 0)),
            new Float64Array(labels.length),
          ],
          report: (theta) => reportOdds(rescalings, theta, response, context),
          forecast(theta, [, , , ...features]) {
            const eta = dot(features, theta);
            return [levels.slice(0, 2).map((level, label) => pointMass(level, normalCdf(label === 0 ? -eta : eta)))];
          },
        },
      },
    ];
  },
});
