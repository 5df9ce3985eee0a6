import { dot } from '../../numerics/statistics.js';
import { sampling } from '../estimator.js';
import { annealUnadjusted, forceAt, needsStartingDensity } from '../parts/unadjusted.js';
import { kick } from '../samplers/hamiltonian.js';

/** γ: how much of its velocity a chain keeps at each step. */
const PERSISTENCE = 0.9;
const STEP_SIZE = 0.45;

/** Zhang, Hsu, Li, Finn and Grosse (2021): one leapfrog step a temperature, weighted by the change of kinetic energy. */
export const dais = sampling(
  { summary: 'Differentiable annealed importance sampling', whyUnsuitable: needsStartingDensity },
  (target, runner) => {
    const { dimension } = target.form;
    const stepSize = STEP_SIZE * dimension ** -0.25;
    const refreshment = Math.sqrt(1 - PERSISTENCE ** 2);
    return annealUnadjusted(target, runner, (rungs, start) => {
      const velocity = runner.random.normals(dimension);
      let [theta, logRatio] = [start, 0];
      for (const rung of rungs) {
        theta = rung.fit.step(theta, velocity, stepSize / 2);
        logRatio += 0.5 * dot(velocity, velocity);
        kick(velocity, forceAt(rung, theta), stepSize);
        logRatio -= 0.5 * dot(velocity, velocity);
        theta = rung.fit.step(theta, velocity, stepSize / 2);
        for (let at = 0; at < dimension; at++)
          velocity[at] = PERSISTENCE * velocity[at] + refreshment * runner.random.normal();
      }
      return [theta, logRatio];
    });
  },
);
