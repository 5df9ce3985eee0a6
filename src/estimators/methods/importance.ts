import { effectiveSampleSize } from '../../inference/weights.js';
import { logMeanExp } from '../../numerics/log-space.js';
import { sampling } from '../estimator.js';
import { needsWeighting, weightingFor } from '../parts/weighting.js';

/** With fewer effective draws, those that matter most may not have been made at all. */
const FEWEST_EFFECTIVE = 30;

export const importance = sampling(
  { summary: 'Importance sampling from a fitted Student-t', objection: needsWeighting },
  (target, trial) => {
    const { ownRatio, length } = weightingFor(target, 'heavy-tailed', trial);
    const all: number[] = [];
    const result = trial.replicate(() => {
      const logWeights = Array.from({ length: 2 * length }, ownRatio);
      all.push(...logWeights);
      return [logMeanExp(logWeights)];
    });
    const isThin = effectiveSampleSize(new Float64Array(all)) < FEWEST_EFFECTIVE;
    return { ...result, warnings: isThin ? ['a few draws carry all the weight, so the figure is probably low'] : [] };
  },
);
