import { logSumExp } from '../../numerics/log-space.js';
import { sum } from '../../numerics/statistics.js';
import { type Estimator, needsParameters, sampled } from '../estimator.js';
import { pilotSize } from '../parts/ladder.js';
import { linker } from '../parts/linking.js';
import { passCost } from '../trial.js';
import { exact } from './exact.js';

/** The passes that a draw makes over the rows, all told. */
const PASSES = 40;

/** Geweke (1995): the evidence as a product of each row's predictive density, which shows the rows that decide. */
export const predictive: Estimator = {
  summary: 'Linked predictive factors, with the rows that drive a Bayes factor',
  objection: (factor) => (factor.exact && !factor.exact.settle ? null : needsParameters(factor)),
  estimate(given, trial) {
    if (!given.factor.parametric) return exact.estimate(given, trial);
    const target = sampled(given, trial);
    const { form, rows } = target;
    const link = linker(target, 0, trial.random);
    const run = (count: number): Float64Array =>
      link(Array.from({ length: count }, () => form.samplePrior(trial.random)));
    const terms = run(pilotSize(form.dimension, passCost(form, rows)));
    const runs: Float64Array[] = [];
    const count = trial.draws(PASSES * passCost(form, rows), 40, 200);
    const result = trial.replicate(() => [sum(runs[runs.push(run(count)) - 1])]);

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
