import { logMeanExp } from '../../numerics/log-space.js';
import { sampling } from '../estimator.js';
import { lowEssWarnings } from '../parts/low-ess.js';
import { needsWeighting, weightingFor } from '../parts/weighting.js';

export const importance = sampling(
  { summary: 'Importance sampling from a fitted Student-t', whyUnsuitable: needsWeighting },
  (target, runner) => {
    const { proposalRatio, length } = weightingFor(target, 'heavy-tailed', runner);
    const all: number[] = [];
    const result = runner.replicate(() => {
      const logWeights = Array.from({ length: 2 * length }, proposalRatio);
      all.push(...logWeights);
      return [logMeanExp(logWeights)];
    });
    return { ...result, warnings: lowEssWarnings(all) };
  },
);
