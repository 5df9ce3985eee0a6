import type { ParametricForm } from '../models/model.js';
import type { Columns } from '../numerics/columns.js';
import type { Smooth } from '../numerics/quadratic.js';

export function logPriorOf(form: ParametricForm): Smooth {
  return (theta, into) => form.logPrior(theta, into);
}

export function likelihoodOf(form: ParametricForm, rows: Columns): Smooth {
  return (theta, into) => form.evaluate(theta, rows, into);
}

export function logJointOf(form: ParametricForm, rows: Columns): Smooth {
  return (theta, into) => form.logPrior(theta, into) + form.evaluate(theta, rows, into);
}
