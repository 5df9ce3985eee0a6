import { logMeanExp } from '../../numerics/log-space.js';
import { sampling } from '../estimator.js';
import { thinWeights } from '../parts/thin-weights.js';
import { needsWeighting, weightingFor } from '../parts/weighting.js';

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
    return { ...result, warnings: thinWeights(all) };
  },
);
