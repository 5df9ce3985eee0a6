import type { Proposal } from '../../numerics/proposal.js';
import type { Random } from '../../numerics/random.js';
import { dot } from '../../numerics/statistics.js';
import { gradientAt, logDensityAt, type Move } from './path.js';

/** The integration time: a quarter period under a standard normal, after which a draw is independent of its start. */
const DURATION = Math.PI / 2;
const MOST_LEAPFROG_STEPS = 24;

/** The leapfrog momentum update: velocity += length × force. */
export function kick(velocity: Float64Array, force: Float64Array, length: number): void {
  for (let at = 0; at < velocity.length; at++) velocity[at] += length * force[at];
}

/** Hamiltonian Monte Carlo, in the coordinates in which `fit` is a standard normal. */
export function hamiltonian(fit: Proposal, stepSize: number, random: Random): Move {
  const steps = Math.min(Math.ceil(DURATION / stepSize), MOST_LEAPFROG_STEPS);
  return (start, tempered) => {
    // Jittering the step size avoids periodic orbits, and reaches regions that are too narrow for the usual one.
    const step = stepSize * (0.5 + 0.7 * random.uniform());
    const velocity = random.normals(fit.dimension);
    const before = logDensityAt(tempered, start) - 0.5 * dot(velocity, velocity);
    let slope = gradientAt(tempered, start.theta);
    for (let index = 0; index < steps; index++) {
      kick(velocity, fit.whitenGradient(slope.gradient), index === 0 ? step / 2 : step);
      slope = gradientAt(tempered, fit.step(slope.point.theta, velocity, step));
    }
    kick(velocity, fit.whitenGradient(slope.gradient), step / 2);
    const after = logDensityAt(tempered, slope.point) - 0.5 * dot(velocity, velocity);
    return Math.log(random.uniform()) < after - before ? slope.point : start;
  };
}
