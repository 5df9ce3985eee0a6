import { sampling } from '../estimator.js';
import { fromPowerPosteriors } from '../parts/power-posteriors.js';

export const steppingstone = sampling(
  { summary: 'Importance sampling from each power posterior to the next' },
  (target, runner) => fromPowerPosteriors(target, runner, 'steppingstone'),
);
