import { logJointOf } from '../../inference/densities.js';
import { nearestCholesky, solve } from '../../numerics/cholesky.js';
import { maximise, type Maximum } from '../../numerics/maximise.js';
import { Proposal } from '../../numerics/proposal.js';
import { type Smooth, zeroQuadratic } from '../../numerics/quadratic.js';
import type { Random } from '../../numerics/random.js';
import { argMax, mean } from '../../numerics/statistics.js';
import type { Posterior } from '../estimator.js';
import { finite } from '../samplers/path.js';
import { pilot } from './ladder.js';

const MOST_NEWTON_STEPS = 300;
const VARIATIONAL_ROUNDS = 8;
/** Up to this many parameters, expectations are taken at two points on each axis, and beyond that at random ones. */
const MOST_AXES = 12;
/** In nats. */
const WORTHWHILE_GAIN = 0.002;

/** The posterior's highest point. A form that may have several modes is first annealed, to find the right one. */
export function findMode(target: Posterior, random: Random): Maximum {
  const { form, rows } = target;
  const annealed = (): Float64Array => {
    const { points } = pilot(target, 0.5, random);
    return points[argMax(points.map(({ start, increment }) => start + increment))].theta;
  };
  return maximise(logJointOf(form, rows), form.guess?.(rows) ?? annealed(), MOST_NEWTON_STEPS);
}

/** Mirrored points with a standard normal's mean and covariance. */
function quadraturePoints(dimension: number, random: Random): Float64Array[] {
  const halves = Array.from({ length: Math.min(dimension, MOST_AXES) }, (_, axis) =>
    dimension > MOST_AXES
      ? random.normals(dimension)
      : new Float64Array(dimension).fill(Math.sqrt(dimension), axis, axis + 1),
  );
  return halves.flatMap((z) => [z, z.map((value) => -value)]);
}

/** At the best Gaussian, the mean gradient is 0 and the precision is the mean curvature (Opper and Archambeau, 2009). */
function improved(logJoint: Smooth, fit: Proposal, points: readonly Float64Array[]): Proposal {
  const total = zeroQuadratic(fit.centre);
  for (const z of points) logJoint(fit.step(fit.centre, z, 1), total);
  const shift = solve(nearestCholesky(total.curvature, fit.dimension), total.gradient);
  return Proposal.ofCurvature(
    fit.centre.map((value, at) => value + shift[at]),
    total.curvature.map((value) => value / points.length),
  );
}

/** The Gaussian with the highest variational lower bound, starting from Laplace's. */
export function fitGaussian(target: Posterior, random: Random): Proposal {
  const logJoint = logJointOf(target.form, target.rows);
  const { mode, expansion } = findMode(target, random);
  const points = quadraturePoints(mode.length, random);
  const bound = (fit: Proposal): number =>
    mean(points.map((z) => fit.step(fit.centre, z, 1)).map((theta) => finite(logJoint(theta)) - fit.logDensity(theta)));
  let fit = Proposal.ofCurvature(mode, expansion.curvature);
  for (let round = 0, best = bound(fit); round < (target.form.numericalDerivatives ? 1 : VARIATIONAL_ROUNDS); round++) {
    const next = improved(logJoint, fit, points);
    const gain = bound(next) - best;
    if (gain > 0) [fit, best] = [next, best + gain];
    if (!(gain > WORTHWHILE_GAIN)) break;
  }
  return fit;
}
