import { Matrix } from 'ml-matrix';
import type { ParametricForm } from '../../models/model.js';
import { type Cholesky, choleskyKernel, logDeterminant, nearestCholesky, solve } from '../../numerics/cholesky.js';
import { bufferedRows, type RowBuffer } from '../../numerics/columns.js';
import { maximise } from '../../numerics/maximise.js';
import { evaluateQuadratic, expand, type Quadratic, type Smooth, zeroQuadratic } from '../../numerics/quadratic.js';
import { LOG_TWO_PI } from '../../numerics/special.js';
import { likelihoodOf, logPriorOf } from '../densities.js';
import type { Context } from '../sampler.js';
import type { Archive } from './archive.js';
import { evaluateExpansion } from './expansion.js';

/** The posterior as a mode, and second-order expansions of the log likelihood. */
export interface Approximation {
  mode: Float64Array;
  /** The expansion of the window's log likelihood. */
  windowExpansion: Quadratic;
  /** The rows that have left the window. */
  archive: Archive | null;
  /** The Cholesky factor of the log posterior's curvature at the mode. */
  precision: Cholesky;
  /** The log posterior at the mode, unnormalised. */
  peak: number;
  converged: boolean;
}

/** The proximal penalty's curvature, per archived row, as a multiple of the prior's. */
const PROXIMAL_WEIGHT = 0.01;

export function startApproximation(mode: Float64Array): Approximation {
  const windowExpansion = zeroQuadratic(mode);
  const precision = nearestCholesky(windowExpansion.curvature, mode.length);
  return { mode, windowExpansion, archive: null, precision, peak: 0, converged: false };
}

export function rowsSeen({ archive }: Approximation, window: RowBuffer): number {
  return window.length + (archive?.reservoir.offered ?? 0);
}

/** The log posterior, with `likelihood` for the window's rows. */
export function logPosterior(form: ParametricForm, { archive }: Approximation, likelihood: Smooth): Smooth {
  return (theta, into) =>
    form.logPrior(theta, into) +
    likelihood(theta, into) +
    (archive ? evaluateExpansion(form, archive.expansion, theta, into) : 0);
}

/**
 * A quadratic cannot describe a curved ridge or an empty component, and Newton steps would diverge along either. So a
 * posterior that may have them gets a proximal penalty −½ (θ − c)ᵀD(θ − c) about the last checked point c, with D
 * diagonal. It hardly affects the directions that the rows determine, and holds the others in place.
 */
function withProximalPenalty(form: ParametricForm, { archive }: Approximation, smooth: Smooth): Smooth {
  if (!archive || form.guess) return smooth;
  const penalty = zeroQuadratic(archive.checked);
  const { curvature } = expand(logPriorOf(form), archive.checked);
  for (let cell = 0; cell < curvature.length; cell += form.dimension + 1) {
    penalty.curvature[cell] = PROXIMAL_WEIGHT * archive.reservoir.offered * Math.abs(curvature[cell]);
  }
  return (theta, into) => smooth(theta, into) + evaluateQuadratic(penalty, theta, into);
}

/** The square of a point's distance from the mode, in posterior standard deviations. */
export function squaredDistance({ mode, precision: { size, lower } }: Approximation, point: Float64Array): number {
  const offset = Matrix.rowVector(point.map((value, at) => value - mode[at]));
  const whitened = offset.mmul(Matrix.from1DArray(size, size, lower));
  return whitened.dot(whitened);
}

/** Laplace's approximation to the log evidence, for one labelling: peak + ½ (d log 2π − log |precision|). */
export function laplaceEvidence({ peak, precision }: Approximation): number {
  return peak + 0.5 * (precision.size * LOG_TWO_PI - logDeterminant(precision));
}

/** The mode that the expansions imply, which takes no pass over any row. Null if they imply none. */
export function impliedMode(form: ParametricForm, laplace: Approximation, expansion: Quadratic): Float64Array | null {
  const smooth = logPosterior(form, laplace, (theta, into) => evaluateExpansion(form, expansion, theta, into));
  const posterior = withProximalPenalty(form, laplace, smooth);
  // A step by the curvature already factorised usually lands so near that one new factorisation is enough.
  const gradient = new Float64Array(form.dimension);
  const current = posterior(laplace.mode, { gradient });
  const start = solve(laplace.precision, gradient).map((distance, at) => laplace.mode[at] + distance);
  const { mode, converged } = maximise(posterior, posterior(start) > current ? start : laplace.mode, 4);
  return converged ? mode : null;
}

/** Takes a new expansion of the window and a new mode, and recomputes the peak and the precision there. */
export function moveMode(form: ParametricForm, laplace: Approximation, expansion: Quadratic, mode: Float64Array): void {
  const likelihood: Smooth = (theta, into) => evaluateExpansion(form, expansion, theta, into);
  const { value, curvature } = expand(logPosterior(form, laplace, likelihood), mode);
  laplace.windowExpansion = expansion;
  laplace.mode = mode;
  laplace.peak = value;
  laplace.precision = nearestCholesky(curvature, form.dimension, choleskyKernel);
}

/** Runs Newton's method on the window's true likelihood and re-expands it at the mode. Returns the passes taken. */
export function refit({ form, window }: Context, laplace: Approximation, start: Float64Array, passes: number): number {
  const likelihood = likelihoodOf(form, bufferedRows(window));
  let last = laplace.windowExpansion;
  const remembered: Smooth = (theta, into) => evaluateQuadratic((last = expand(likelihood, theta)), theta, into);
  const posterior = withProximalPenalty(form, laplace, logPosterior(form, laplace, remembered));
  const { expansion, mode, converged, evaluations } = maximise(posterior, start, passes);
  laplace.converged = converged;
  moveMode(form, laplace, converged ? last : expand(likelihood, expansion.anchor), mode);
  return evaluations;
}
