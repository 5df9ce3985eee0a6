import { sampling } from '../estimator.js';
import { fromPowerPosteriors } from '../parts/power-posteriors.js';

/** The integral of the mean log likelihood over temperature, with the correction of Friel, Hurn and Wyse (2014). */
export const thermodynamic = sampling({ summary: 'Thermodynamic integration, corrected and plain' }, (target, runner) =>
  fromPowerPosteriors(target, runner, 'corrected'),
);
