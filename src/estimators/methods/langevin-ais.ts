import { dot } from '../../numerics/statistics.js';
import { sampling } from '../estimator.js';
import { annealUnadjusted, forceAt, needsStartingDensity, type UnadjustedRung } from '../parts/unadjusted.js';
import { kick } from '../samplers/hamiltonian.js';

const STEP_SIZES = [0.15, 0.07, 0.03];

/** Each unadjusted Langevin step is weighted by the noise that would take it back, over the noise that took it there. */
export const langevinAis = sampling(
  { summary: 'Annealed importance sampling with unadjusted Langevin steps', whyUnsuitable: needsStartingDensity },
  (target, runner) => {
    const { dimension } = target.form;
    const sizes = STEP_SIZES.map((size) => size * dimension ** (-1 / 3));
    const runChain = (rungs: UnadjustedRung[], start: Float64Array, stepSize: number): [Float64Array, number] => {
      let [theta, logRatio] = [start, 0];
      for (const rung of rungs) {
        const noise = runner.random.normals(dimension);
        logRatio += 0.5 * dot(noise, noise);
        kick(noise, forceAt(rung, theta), Math.sqrt(stepSize / 2));
        theta = rung.fit.step(theta, noise, Math.sqrt(2 * stepSize));
        kick(noise, forceAt(rung, theta), Math.sqrt(stepSize / 2));
        logRatio -= 0.5 * dot(noise, noise);
      }
      return [theta, logRatio];
    };
    return annealUnadjusted(target, runner, runChain, sizes);
  },
);
