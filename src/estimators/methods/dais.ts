import { dot } from '../../numerics/statistics.js';
import { sampling } from '../estimator.js';
import { followCourse, needsCourse } from '../parts/course.js';
import { kick } from '../samplers/hamiltonian.js';
import { slopeAt } from '../samplers/path.js';

/** γ: how much of its velocity a chain keeps at each step. */
const PERSISTENCE = 0.9;
const STEP_SIZE = 0.45;

/** Zhang, Hsu, Li, Finn and Grosse (2021): one leapfrog step a temperature, weighted by the change of kinetic energy. */
export const dais = sampling(
  { summary: 'Differentiable annealed importance sampling', objection: needsCourse },
  (target, trial) => {
    const { dimension } = target.form;
    const step = STEP_SIZE * dimension ** -0.25;
    const refreshment = Math.sqrt(1 - PERSISTENCE ** 2);
    return followCourse(target, trial, ({ path, steps }, start) => {
      const velocity = trial.random.normals(dimension);
      let [theta, logRatio] = [start, 0];
      for (const { temperature, shape } of steps) {
        theta = shape.step(theta, velocity, step / 2);
        logRatio += 0.5 * dot(velocity, velocity);
        kick(velocity, shape.pull(slopeAt({ path, temperature }, theta).gradient), step);
        logRatio -= 0.5 * dot(velocity, velocity);
        theta = shape.step(theta, velocity, step / 2);
        for (let at = 0; at < dimension; at++)
          velocity[at] = PERSISTENCE * velocity[at] + refreshment * trial.random.normal();
      }
      return [theta, logRatio];
    });
  },
);
