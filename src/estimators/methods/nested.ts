import { sampling } from '../estimator.js';
import { nestedSampler } from '../parts/nested-sampling.js';

const LIVE_POINTS = 80;

export const nested = sampling({ summary: 'Nested sampling (Skilling, 2006)' }, (target, runner) => {
  const run = nestedSampler(target, runner.random);
  runner.extend(1.5);
  return runner.replicate(() => [run(LIVE_POINTS).logEvidence]);
});
