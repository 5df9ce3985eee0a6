import { logSumExp } from '../../numerics/log-space.js';
import { sum } from '../../numerics/statistics.js';
import { type Estimator, needsParameters, posteriorOf } from '../estimator.js';
import { pilotSize } from '../parts/ladder.js';
import { predictiveFactors } from '../parts/predictive-factors.js';
import { passCost } from '../runner.js';
import { exact } from './exact.js';

/** The passes that a draw makes over the rows, all told. */
const PASSES = 40;

/** Geweke (1995): the evidence as a product of each row's predictive density, which shows the rows that decide. */
export const predictive: Estimator = {
  summary: 'Linked predictive factors, with the rows that drive a Bayes factor',
  whyUnsuitable: (factor) => (factor.exact && !factor.exact.totalEvidence ? null : needsParameters(factor)),
  estimate(given, runner) {
    if (!given.factor.parametric) return exact.estimate(given, runner);
    const target = posteriorOf(given, runner);
    const { form, rows } = target;
    const logPredictives = predictiveFactors(target, 0, runner.random);
    const run = (count: number): Float64Array =>
      logPredictives(Array.from({ length: count }, () => form.samplePrior(runner.random)));
    const terms = run(pilotSize(form.dimension, passCost(form, rows)));
    const runs: Float64Array[] = [];
    const count = runner.draws(PASSES * passCost(form, rows), 40, 200);
    const result = runner.replicate(() => [sum(runs[runs.push(run(count)) - 1])]);

    // The replicates pool as if they were one weighted sample.
    const totals = new Float64Array(runs.length);
    for (let row = 0; row < terms.length; row++) {
      const before = logSumExp(totals);
      runs.forEach((each, index) => (totals[index] += each[row]));
      terms[row] = logSumExp(totals) - before;
    }
    return { ...result, terms };
  },
};
