import type { Proposal } from '../../numerics/proposal.js';
import type { Random } from '../../numerics/random.js';
import { logDensityAt, type Move, pointAt } from './path.js';

/** Random-walk Metropolis, with the covariance of `fit` and the optimal scale of Roberts, Gelman and Gilks. */
export function randomWalk(fit: Proposal, random: Random): Move {
  const length = 2.38 / Math.sqrt(fit.dimension);
  return (point, tempered) => {
    const next = pointAt(tempered.path, fit.step(point.theta, random.normals(fit.dimension), length));
    return Math.log(random.uniform()) < logDensityAt(tempered, next) - logDensityAt(tempered, point) ? next : point;
  };
}

/** Metropolis–Hastings with fresh draws from the proposal, which are nearly independent where it fits. */
export function independence(proposal: Proposal, random: Random): Move {
  return (point, tempered) => {
    const next = pointAt(tempered.path, proposal.draw(random));
    const correction = proposal.logDensity(point.theta) - proposal.logDensity(next.theta);
    const logAcceptance = logDensityAt(tempered, next) - logDensityAt(tempered, point) + correction;
    return Math.log(random.uniform()) < logAcceptance ? next : point;
  };
}
