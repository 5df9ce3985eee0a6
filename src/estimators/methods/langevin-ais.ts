import { dot } from '../../numerics/statistics.js';
import { sampling } from '../estimator.js';
import { type Course, followCourse, needsCourse } from '../parts/course.js';
import { kick } from '../samplers/hamiltonian.js';
import { slopeAt } from '../samplers/path.js';

const STEP_SIZES = [0.15, 0.07, 0.03];

/** Each unadjusted Langevin step is weighted by the noise that would take it back, over the noise that took it there. */
export const langevinAis = sampling(
  { summary: 'Annealed importance sampling with unadjusted Langevin steps', objection: needsCourse },
  (target, trial) => {
    const { dimension } = target.form;
    const sizes = STEP_SIZES.map((size) => size * dimension ** (-1 / 3));
    const travel = ({ path, steps }: Course, start: Float64Array, step: number): [Float64Array, number] => {
      let [theta, logRatio] = [start, 0];
      for (const { temperature, shape } of steps) {
        const noise = trial.random.normals(dimension);
        logRatio += 0.5 * dot(noise, noise);
        kick(noise, shape.pull(slopeAt({ path, temperature }, theta).gradient), Math.sqrt(step / 2));
        theta = shape.step(theta, noise, Math.sqrt(2 * step));
        kick(noise, shape.pull(slopeAt({ path, temperature }, theta).gradient), Math.sqrt(step / 2));
        logRatio -= 0.5 * dot(noise, noise);
      }
      return [theta, logRatio];
    };
    return followCourse(target, trial, travel, sizes);
  },
);
