import { bufferedRows } from '../../numerics/columns.js';
import { argMax } from '../../numerics/statistics.js';
import { likelihoodOf } from '../densities.js';
import type { Context } from '../sampler.js';
import { type Approximation, logPosterior, refit } from './approximation.js';
import { ControlVariate, type ResidualEstimate } from './archive.js';

/** In nats. If the archive's expansion errs by less than this at the new mode, it is left unchanged. */
const TOLERATED_ERROR = 0.03;
/** In nats. With an error below this the new mode is accepted, and the archive is re-expanded there. */
const TRUSTED_ERROR = 1;
const FINISHING_PASSES = 3;
const MOST_MOVES = 4;
/** The fractions of the step that the line search tries when the error is larger. */
const STEP_FRACTIONS = [0, 1 / 64, 1 / 16, 1 / 4, 1 / 2];

function errorOf({ residual, variance }: ResidualEstimate): number {
  return Math.sqrt(residual ** 2 + variance);
}

/**
 * Finds the mode by Newton's method from `start`. Returns the number of passes over the window.
 *
 * The archive's quadratic can be arbitrarily wrong far from its centre, above all along a ridge. So a step to where it
 * errs is cut back by a line search, which maximises the reservoir's estimate less two standard errors.
 */
export function updateMode(context: Context, laplace: Approximation, start: Float64Array, passes: number): number {
  const { form, window } = context;
  const { archive } = laplace;
  let spent = refit(context, laplace, start, passes);
  for (let move = 1, from = start; archive; move++) {
    const control = new ControlVariate(form, archive);
    const fullStep = control.estimateAt(laplace.mode);
    if (errorOf(fullStep) < TOLERATED_ERROR) {
      archive.checked = fullStep.point;
      break;
    }
    if (errorOf(fullStep) < TRUSTED_ERROR) {
      control.recentre(fullStep);
      return spent + refit(context, laplace, fullStep.point, FINISHING_PASSES);
    }

    const logJoint = logPosterior(form, laplace, likelihoodOf(form, bufferedRows(window)));
    const shorterSteps = STEP_FRACTIONS.map((share) =>
      from.map((value, at) => value + share * (fullStep.point[at] - value)),
    );
    const estimates = [...shorterSteps.map((point) => control.estimateAt(point)), fullStep];
    const best = argMax(
      estimates.map(({ point, residual, variance }) => logJoint(point) + residual - 2 * Math.sqrt(variance)),
    );
    control.recentre(estimates[best]);
    from = estimates[best].point;
    const last = best === 0 || move === MOST_MOVES;
    spent += 2 + refit(context, laplace, from, last ? 1 : passes);
    if (last) break;
  }
  return spent;
}
