import { logMeanExp } from '../../numerics/log-space.js';
import { mean } from '../../numerics/statistics.js';
import { needsOneMode, sampling } from '../estimator.js';
import { weightingFor, withBounds } from '../parts/weighting.js';

/** Gelfand and Dey (1994). Its variance is finite only under light tails, which is why the default is truncated. */
export const reciprocal = sampling(
  { summary: 'Reciprocal importance sampling', whyUnsuitable: needsOneMode },
  (target, runner) => {
    const kind = runner.options.weighting ?? 'truncated-normal';
    const { proposalRatio, posteriorRatios, length } = weightingFor(target, kind, runner);
    const result = runner.replicate(
      () => {
        const ratios = posteriorRatios(length);
        return [
          logMeanExp(ratios.map((ratio) => -ratio)),
          mean(Array.from({ length: length >> 2 }, proposalRatio)),
          mean(ratios),
        ];
      },
      ([reciprocals]) => -logMeanExp(reciprocals),
    );
    return withBounds(result, result.figures[1], result.figures[2]);
  },
);
