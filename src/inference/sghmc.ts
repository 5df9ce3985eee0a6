import { type Cholesky, solveLower, solveUpper } from '../numerics/cholesky.js';
import type { Random } from '../numerics/random.js';
import { dot } from '../numerics/statistics.js';
import { splitParticles } from './particles.js';
import type { Tuning } from './settings.js';

export interface Target {
  /** The exact log density of each particle, up to a constant. */
  logDensities(particles: Float64Array): Float64Array;
  /** Their gradients, which may come from a mini-batch so long as it is the same for the whole move. */
  gradients(particles: Float64Array): Float64Array;
}

const DEFAULT_STEPS = 3;
const DEFAULT_FRICTION = 0.1;
const IDEAL_ACCEPTANCE = 0.7;

export function firstStepSize(dimension: number): number {
  return dimension ** -0.25;
}

/**
 * One SGHMC move of every particle, in place. It runs in coordinates in which `precision` is the identity, so that one
 * step size suits any units, and ends with a Metropolis test, so that gradient noise cannot bias the target. Returns
 * the step size to try next.
 */
export function sghmcMove(
  particles: Float64Array,
  target: Target,
  precision: Cholesky,
  stepSize: number,
  { steps = DEFAULT_STEPS, friction = DEFAULT_FRICTION }: Tuning,
  random: Random,
): number {
  const { size } = precision;
  const moved = particles.slice();
  const points = splitParticles(moved, size);
  const velocities = points.map(() => random.normals(size));
  const logAcceptance = target.logDensities(particles).map((value) => -value);
  const forces = (): Float64Array[] =>
    splitParticles(target.gradients(moved), size).map((each) => solveLower(precision, each));
  const halfKick = (force: Float64Array, index: number): void => {
    const velocity = velocities[index];
    logAcceptance[index] += 0.5 * dot(velocity, velocity);
    for (let at = 0; at < size; at++) velocity[at] += 0.5 * stepSize * force[at];
    logAcceptance[index] -= 0.5 * dot(velocity, velocity);
  };

  const kept = 1 - friction;
  let pushes = forces();
  for (let step = 0; step < steps; step++) {
    // Friction with matching noise keeps the velocities' law, so it adds nothing to the Metropolis ratio.
    for (const velocity of step > 0 ? velocities : []) {
      for (let at = 0; at < size; at++)
        velocity[at] = kept * velocity[at] + Math.sqrt(1 - kept * kept) * random.normal();
    }
    pushes.forEach(halfKick);
    points.forEach((point, index) => {
      solveUpper(precision, velocities[index]).forEach((distance, at) => (point[at] += stepSize * distance));
    });
    pushes = forces();
    pushes.forEach(halfKick);
  }

  let accepted = 0;
  target.logDensities(moved).forEach((value, index) => {
    if (!(Math.log(random.uniform()) < value + logAcceptance[index])) return;
    particles.set(points[index], index * size);
    accepted++;
  });
  return Math.min(stepSize * Math.exp(1.5 * (accepted / points.length - IDEAL_ACCEPTANCE)), 1.2);
}
