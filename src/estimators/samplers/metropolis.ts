import type { Ellipse } from '../../numerics/ellipse.js';
import type { Random } from '../../numerics/random.js';
import { heightOf, type Move, pointAt } from './path.js';

/** Random-walk Metropolis, with steps of the given shape and of Roberts, Gelman and Gilks' optimal length. */
export function randomWalk(shape: Ellipse, random: Random): Move {
  const length = 2.38 / Math.sqrt(shape.dimension);
  return (point, level) => {
    const next = pointAt(level.path, shape.step(point.theta, random.normals(shape.dimension), length));
    return Math.log(random.uniform()) < heightOf(level, next) - heightOf(level, point) ? next : point;
  };
}

/** Metropolis–Hastings with fresh draws from the proposal, which are nearly independent where it fits. */
export function independence(proposal: Ellipse, random: Random): Move {
  return (point, level) => {
    const next = pointAt(level.path, proposal.draw(random));
    const correction = proposal.logDensity(point.theta) - proposal.logDensity(next.theta);
    return Math.log(random.uniform()) < heightOf(level, next) - heightOf(level, point) + correction ? next : point;
  };
}
