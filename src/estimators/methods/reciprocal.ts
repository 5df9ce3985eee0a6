import { logMeanExp } from '../../numerics/log-space.js';
import { mean } from '../../numerics/statistics.js';
import { needsOneMode, sampling } from '../estimator.js';
import { boundsOf, boundsWarning, weightingFor } from '../parts/weighting.js';

/** Gelfand and Dey (1994). Its variance is finite only under light tails, which is why the default is truncated. */
export const reciprocal = sampling(
  { summary: 'Reciprocal importance sampling', objection: needsOneMode },
  (target, trial) => {
    const { ownRatio, posteriorRatios, length } = weightingFor(
      target,
      trial.options.weighting ?? 'truncated-normal',
      trial,
    );
    const { logEvidence, variance, figures } = trial.replicate(
      () => {
        const ratios = posteriorRatios(length);
        return [
          logMeanExp(ratios.map((ratio) => -ratio)),
          mean(Array.from({ length: length >> 2 }, ownRatio)),
          mean(ratios),
        ];
      },
      ([reciprocals]) => -logMeanExp(reciprocals),
    );
    const alternatives = boundsOf(figures[1], figures[2]);
    return { logEvidence, variance, alternatives, warnings: boundsWarning(logEvidence, variance, alternatives) };
  },
);
