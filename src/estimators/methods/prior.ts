import { priorParticles } from '../../inference/particles.js';
import { logMeanExp } from '../../numerics/log-space.js';
import { sampling } from '../estimator.js';
import { passCost } from '../runner.js';
import { finite } from '../samplers/path.js';

export const prior = sampling(
  {
    summary: 'The mean of the likelihood over the prior',
    caveat: 'is unreliable: unless the data say little, its draws miss the posterior and it comes out far too low',
  },
  ({ form, rows }, runner) => {
    const count = runner.draws(passCost(form, rows), 16, 4000);
    return runner.replicate(() => [
      logMeanExp(form.logLikelihood(priorParticles(form, count, runner.random), rows).map(finite)),
    ]);
  },
);
