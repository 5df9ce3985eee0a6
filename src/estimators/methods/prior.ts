import { priorParticles } from '../../inference/particles.js';
import { logMeanExp } from '../../numerics/log-space.js';
import { sampling } from '../estimator.js';
import { finite } from '../samplers/path.js';
import { passCost } from '../trial.js';

export const prior = sampling(
  {
    summary: 'The mean of the likelihood over the prior',
    caveat: 'is unreliable: unless the data say little, its draws miss the posterior and it comes out far too low',
  },
  ({ form, rows }, trial) => {
    const count = trial.draws(passCost(form, rows), 16, 4000);
    return trial.replicate(() => [
      logMeanExp(form.logLikelihood(priorParticles(form, count, trial.random), rows).map(finite)),
    ]);
  },
);
