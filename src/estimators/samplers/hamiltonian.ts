import type { Ellipse } from '../../numerics/ellipse.js';
import type { Random } from '../../numerics/random.js';
import { dot } from '../../numerics/statistics.js';
import { heightOf, type Move, slopeAt } from './path.js';

/** A quarter turn of a standard normal's orbit, after which a draw has forgotten its start. */
const DURATION = Math.PI / 2;
const MOST_LEAPS = 24;

/** Adds `length` times the push to the velocity. */
export function kick(velocity: Float64Array, push: Float64Array, length: number): void {
  for (let at = 0; at < velocity.length; at++) velocity[at] += length * push[at];
}

/** Hamiltonian Monte Carlo, in the coordinates in which `shape` is a standard normal. */
export function hamiltonian(shape: Ellipse, stepSize: number, random: Random): Move {
  const leaps = Math.min(Math.ceil(DURATION / stepSize), MOST_LEAPS);
  return (start, level) => {
    // A varying step cannot fall into a cycle, and gets into places that the usual one is too long for.
    const step = stepSize * (0.5 + 0.7 * random.uniform());
    const velocity = random.normals(shape.dimension);
    const before = heightOf(level, start) - 0.5 * dot(velocity, velocity);
    let slope = slopeAt(level, start.theta);
    for (let leap = 0; leap < leaps; leap++) {
      kick(velocity, shape.pull(slope.gradient), leap === 0 ? step / 2 : step);
      slope = slopeAt(level, shape.step(slope.point.theta, velocity, step));
    }
    kick(velocity, shape.pull(slope.gradient), step / 2);
    const after = heightOf(level, slope.point) - 0.5 * dot(velocity, velocity);
    return Math.log(random.uniform()) < after - before ? slope.point : start;
  };
}
