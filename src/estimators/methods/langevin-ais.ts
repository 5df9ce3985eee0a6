import { dot } from '../../numerics/statistics.js';
import { sampling } from '../estimator.js';
import { annealUnadjusted, needsStartingDensity, type Schedule } from '../parts/unadjusted.js';
import { kick } from '../samplers/hamiltonian.js';
import { gradientAt } from '../samplers/path.js';

const STEP_SIZES = [0.15, 0.07, 0.03];

/** Each unadjusted Langevin step is weighted by the noise that would take it back, over the noise that took it there. */
export const langevinAis = sampling(
  { summary: 'Annealed importance sampling with unadjusted Langevin steps', whyUnsuitable: needsStartingDensity },
  (target, runner) => {
    const { dimension } = target.form;
    const sizes = STEP_SIZES.map((size) => size * dimension ** (-1 / 3));
    const runChain = ({ path, steps }: Schedule, start: Float64Array, step: number): [Float64Array, number] => {
      let [theta, logRatio] = [start, 0];
      for (const { temperature, fit } of steps) {
        const noise = runner.random.normals(dimension);
        logRatio += 0.5 * dot(noise, noise);
        kick(noise, fit.whitenGradient(gradientAt({ path, temperature }, theta).gradient), Math.sqrt(step / 2));
        theta = fit.step(theta, noise, Math.sqrt(2 * step));
        kick(noise, fit.whitenGradient(gradientAt({ path, temperature }, theta).gradient), Math.sqrt(step / 2));
        logRatio -= 0.5 * dot(noise, noise);
      }
      return [theta, logRatio];
    };
    return annealUnadjusted(target, runner, runChain, sizes);
  },
);
