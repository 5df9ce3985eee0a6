import { sampling } from '../estimator.js';
import { bridgeBetween } from '../parts/bridging.js';
import { needsWeighting, weightingFor } from '../parts/weighting.js';

export const bridge = sampling({ summary: 'Bridge sampling', objection: needsWeighting }, (target, trial) =>
  bridgeBetween(weightingFor(target, trial.options.weighting ?? 'variational', trial), trial),
);
