import { logMeanExp } from '../../numerics/log-space.js';
import { sampling } from '../estimator.js';
import { annealChain, stepsFor } from '../parts/chains.js';
import { pilot, priorPoints } from '../parts/ladder.js';

const CHAINS = 4;
const VARIANCE_SHARE = 0.4;

export const ais = sampling({ summary: 'Annealed importance sampling (Neal, 2001)' }, (target, runner) => {
  const ladder = pilot(target, 0.6, runner.random);
  const steps = stepsFor(ladder, VARIANCE_SHARE);
  runner.extend(1.75);
  return runner.replicate(() => {
    const starts = priorPoints(target.form, ladder.path, CHAINS, runner.random);
    return [logMeanExp(starts.map((start) => annealChain(steps, start)))];
  });
});
