import { logMeanExp } from '../../numerics/log-space.js';
import { mean } from '../../numerics/statistics.js';
import { needsOneMode, sampling } from '../estimator.js';
import { weightingFor, withBounds } from '../parts/weighting.js';

/** Gelfand and Dey (1994). Its variance is finite only under light tails, which is why the default is truncated. */
export const reciprocal = sampling(
  { summary: 'Reciprocal importance sampling', objection: needsOneMode },
  (target, trial) => {
    const kind = trial.options.weighting ?? 'truncated-normal';
    const { ownRatio, posteriorRatios, length } = weightingFor(target, kind, trial);
    const result = trial.replicate(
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
    return withBounds(result, result.figures[1], result.figures[2]);
  },
);
