import { logMeanExp } from '../../numerics/log-space.js';
import { sampling } from '../estimator.js';
import { pilot } from '../parts/ladder.js';
import { chainLength } from '../parts/posterior.js';

export const harmonic = sampling(
  {
    summary: 'The harmonic mean of the likelihood over the posterior',
    caveat: 'is unreliable: it comes out too high, by more than its standard error shows, and hardly feels the prior',
  },
  (target, runner) => {
    const { rungs, points } = pilot(target, 0.5, runner.random);
    const posterior = rungs[rungs.length - 1];
    const length = chainLength(target, runner);
    const once = (): number[] => {
      let point = points[runner.random.integer(points.length)];
      return [logMeanExp(Array.from({ length }, () => -(point = posterior.move(point, posterior)).increment))];
    };
    return runner.replicate(once, ([reciprocals]) => -logMeanExp(reciprocals));
  },
);
