import { dot } from '../../numerics/statistics.js';
import { sampling } from '../estimator.js';
import { annealUnadjusted, needsStartingDensity } from '../parts/unadjusted.js';
import { kick } from '../samplers/hamiltonian.js';
import { gradientAt } from '../samplers/path.js';

/** γ: how much of its velocity a chain keeps at each step. */
const PERSISTENCE = 0.9;
const STEP_SIZE = 0.45;

/** Zhang, Hsu, Li, Finn and Grosse (2021): one leapfrog step a temperature, weighted by the change of kinetic energy. */
export const dais = sampling(
  { summary: 'Differentiable annealed importance sampling', whyUnsuitable: needsStartingDensity },
  (target, runner) => {
    const { dimension } = target.form;
    const step = STEP_SIZE * dimension ** -0.25;
    const refreshment = Math.sqrt(1 - PERSISTENCE ** 2);
    return annealUnadjusted(target, runner, ({ path, steps }, start) => {
      const velocity = runner.random.normals(dimension);
      let [theta, logRatio] = [start, 0];
      for (const { temperature, fit } of steps) {
        theta = fit.step(theta, velocity, step / 2);
        logRatio += 0.5 * dot(velocity, velocity);
        kick(velocity, fit.whitenGradient(gradientAt({ path, temperature }, theta).gradient), step);
        logRatio -= 0.5 * dot(velocity, velocity);
        theta = fit.step(theta, velocity, step / 2);
        for (let at = 0; at < dimension; at++)
          velocity[at] = PERSISTENCE * velocity[at] + refreshment * runner.random.normal();
      }
      return [theta, logRatio];
    });
  },
);
