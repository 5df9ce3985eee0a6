import { sampling } from '../estimator.js';
import { meanWeight } from '../parts/importance-sampling.js';
import { needsWeighting, weightingFor } from '../parts/weighting.js';

export const importance = sampling(
  { summary: 'Importance sampling from a fitted Student-t', whyUnsuitable: needsWeighting },
  (target, runner) => {
    const { proposalRatio, length } = weightingFor(target, 'heavy-tailed', runner);
    return meanWeight(runner, () => Array.from({ length: 2 * length }, proposalRatio));
  },
);
