import { sampling } from '../estimator.js';
import { bridgeBetween } from '../parts/bridge-sampling.js';
import { needsWeighting, weightingFor } from '../parts/weighting.js';

export const bridge = sampling({ summary: 'Bridge sampling', whyUnsuitable: needsWeighting }, (target, runner) =>
  bridgeBetween(weightingFor(target, runner.options.weighting ?? 'variational', runner), runner),
);
