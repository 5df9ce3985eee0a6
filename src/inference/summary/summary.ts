import type { ParametricForm } from '../../models/model.js';
import { type Cholesky, logDeterminant, nearestCholesky, solve } from '../../numerics/cholesky.js';
import { bufferedRows, type Columns, type RowBuffer } from '../../numerics/columns.js';
import { maximise } from '../../numerics/maximise.js';
import { evaluateQuadratic, expand, type Quadratic, type Smooth, zeroQuadratic } from '../../numerics/quadratic.js';
import { LOG_TWO_PI } from '../../numerics/special.js';
import type { Archive } from './archive.js';
import { evaluateExpansion } from './expansion.js';

/** The posterior as a mode, and second-order expansions of the log likelihood. */
export interface Summary {
  mode: Float64Array;
  /** Of the rows in the window. */
  recent: Quadratic;
  /** The rows that have left the window. */
  archive: Archive | null;
  /** The Cholesky factor of the log posterior's curvature at the mode. */
  precision: Cholesky;
  /** The log posterior at the mode, unnormalised. */
  peak: number;
  converged: boolean;
}

/** For each archived row, in prior curvatures. */
const TETHER = 0.01;

export function startSummary(mode: Float64Array): Summary {
  const recent = zeroQuadratic(mode);
  return {
    mode,
    recent,
    archive: null,
    precision: nearestCholesky(recent.curvature, mode.length),
    peak: 0,
    converged: false,
  };
}

export function likelihoodOf(form: ParametricForm, rows: Columns): Smooth {
  return (theta, into) => form.evaluate(theta, rows, into);
}

/** The log posterior, with `recent` for the window's rows. */
export function logPosterior(form: ParametricForm, { archive }: Summary, recent: Smooth): Smooth {
  return (theta, into) =>
    form.logPrior(theta, into) +
    recent(theta, into) +
    (archive ? evaluateExpansion(form, archive.expansion, theta, into) : 0);
}

/**
 * A quadratic cannot describe a curved ridge or an idle component, and a climb would run away along either. So where
 * the posterior may have them, the climb is tethered to the last point checked, in units of the prior's curvature.
 * What the rows determine hardly feels the pull, and what they leave open stays put.
 */
function tethered(form: ParametricForm, { archive }: Summary, smooth: Smooth): Smooth {
  if (!archive || form.guess) return smooth;
  const tether = zeroQuadratic(archive.checked);
  const { curvature } = expand((theta, into) => form.logPrior(theta, into), archive.checked);
  for (let cell = 0; cell < curvature.length; cell += form.dimension + 1) {
    tether.curvature[cell] = TETHER * archive.reservoir.offered * Math.abs(curvature[cell]);
  }
  return (theta, into) => smooth(theta, into) + evaluateQuadratic(tether, theta, into);
}

/** The square of a point's distance from the mode, in posterior standard deviations. */
export function squaredDistance({ mode, precision: { size, lower } }: Summary, point: Float64Array): number {
  let total = 0;
  for (let column = 0; column < size; column++) {
    let along = 0;
    for (let row = column; row < size; row++) along += lower[row * size + column] * (point[row] - mode[row]);
    total += along * along;
  }
  return total;
}

/** The evidence of the summary itself: Laplace's approximation, for one labelling. */
export function summaryEvidence({ peak, precision }: Summary): number {
  return peak + 0.5 * (precision.size * LOG_TWO_PI - logDeterminant(precision));
}

/** The mode that the expansions imply, which takes no pass over any row. Null if they imply none. */
export function impliedMode(form: ParametricForm, summary: Summary, recent: Quadratic): Float64Array | null {
  const smooth = logPosterior(form, summary, (theta, into) => evaluateExpansion(form, recent, theta, into));
  const posterior = tethered(form, summary, smooth);
  // A step by the curvature already factorised usually lands so near that one new factorisation is enough.
  const gradient = new Float64Array(form.dimension);
  const height = posterior(summary.mode, { gradient });
  const start = solve(summary.precision, gradient).map((distance, at) => summary.mode[at] + distance);
  const { mode, converged } = maximise(posterior, posterior(start) > height ? start : summary.mode, 4);
  return converged ? mode : null;
}

/** Takes a new expansion of the window and a new mode, and recomputes the peak and the precision there. */
export function adopt(form: ParametricForm, summary: Summary, recent: Quadratic, mode: Float64Array): void {
  const likelihood: Smooth = (theta, into) => evaluateExpansion(form, recent, theta, into);
  const { value, curvature } = expand(logPosterior(form, summary, likelihood), mode);
  summary.recent = recent;
  summary.mode = mode;
  summary.peak = value;
  summary.precision = nearestCholesky(curvature, form.dimension);
}

/** Climbs from `start` on the window's true likelihood, and expands it anew there. Returns the passes it took. */
export function refit(
  form: ParametricForm,
  summary: Summary,
  window: RowBuffer,
  start: Float64Array,
  passes: number,
): number {
  const likelihood = likelihoodOf(form, bufferedRows(window));
  let last = summary.recent;
  const remembered: Smooth = (theta, into) => evaluateQuadratic((last = expand(likelihood, theta)), theta, into);
  const { expansion, mode, converged, evaluations } = maximise(
    tethered(form, summary, logPosterior(form, summary, remembered)),
    start,
    passes,
  );
  summary.converged = converged;
  adopt(form, summary, converged ? last : expand(likelihood, expansion.anchor), mode);
  return evaluations;
}
