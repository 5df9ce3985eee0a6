import { sampling } from '../estimator.js';
import { nestedSampler } from '../parts/nesting.js';

const LIVE_POINTS = 80;

export const nested = sampling({ summary: 'Nested sampling (Skilling, 2006)' }, (target, trial) => {
  const run = nestedSampler(target, trial.random);
  trial.extend(1.5);
  return trial.replicate(() => [run(LIVE_POINTS).logEvidence]);
});
