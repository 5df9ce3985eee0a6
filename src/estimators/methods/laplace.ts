import { labellingWeight } from '../../inference/labellings.js';
import { logDeterminant, nearestCholesky } from '../../numerics/cholesky.js';
import { maximise } from '../../numerics/maximise.js';
import { evaluateQuadratic, type Smooth } from '../../numerics/quadratic.js';
import { LOG_TWO_PI } from '../../numerics/special.js';
import { sampling } from '../estimator.js';
import { findMode } from '../parts/fit.js';

/** This weight on the log prior hardly moves the maximum likelihood, but fixes its unidentified directions. */
const TRACE_OF_PRIOR = 1e-6;
const MOST_NEWTON_STEPS = 100;

export const laplace = sampling(
  { summary: 'A Gaussian at the mode, with AIC and BIC', caveat: 'is an approximation whose error is unknown' },
  (target, { random }) => {
    const { form, rows } = target;
    const { mode, expansion, converged } = findMode(target, random);
    const precision = nearestCholesky(expansion.curvature, form.dimension);
    const volume = 0.5 * (form.dimension * LOG_TWO_PI - logDeterminant(precision));

    const likelihood: Smooth = (theta, into) => {
      if (!into) return form.evaluate(theta, rows);
      const value = form.logPrior(theta, into);
      for (const part of [into.gradient, into.curvature ?? []]) {
        for (let at = 0; at < part.length; at++) part[at] *= TRACE_OF_PRIOR;
      }
      return TRACE_OF_PRIOR * value + form.evaluate(theta, rows, into);
    };
    const best = maximise(likelihood, mode, MOST_NEWTON_STEPS);
    return {
      logEvidence: evaluateQuadratic(expansion, mode) + volume + labellingWeight(form, mode, precision)(mode),
      variance: 0,
      bestFit: {
        logLikelihood: form.evaluate(best.mode, rows),
        parameters: form.dimension - (form.unidentifiedParameters ?? 0),
      },
      warnings: [
        ...(converged ? [] : ['the search for the mode did not converge']),
        ...(best.converged ? [] : ['the likelihood has no clear maximum, so AIC and BIC are rough']),
      ],
    };
  },
);
