import type { ParametricForm } from '../../models/model.js';
import type { Columns } from '../../numerics/columns.js';
import { type Derivatives, evaluateQuadratic, expand, type Quadratic } from '../../numerics/quadratic.js';
import { likelihoodOf } from '../densities.js';

/** The value and first two derivatives of the rows' log likelihood at `anchor`. */
export function expandRows(form: ParametricForm, rows: Columns, anchor: Float64Array): Quadratic {
  return expand(likelihoodOf(form, rows), anchor);
}

/**
 * Evaluates `weight` times an expansion of the log likelihood at θ, as a `Smooth` would. In the form's `saturating`
 * parameter it is a quadratic in exp(−θ), with the same derivatives at the anchor. A quadratic in θ itself could not
 * level off, and would predict unbounded gains along it.
 */
export function evaluateExpansion(
  { saturating }: ParametricForm,
  expansion: Quadratic,
  theta: Float64Array,
  into?: Derivatives,
  weight = 1,
): number {
  if (saturating === undefined) return evaluateQuadratic(expansion, theta, into, weight);
  const { anchor, gradient, curvature } = expansion;
  const size = anchor.length;
  const distance = -Math.expm1(anchor[saturating] - theta[saturating]);
  const moved = theta.slice();
  moved[saturating] = anchor[saturating] + distance;
  const own = into && { gradient: new Float64Array(size) };
  // The curvature includes the second derivative of the change of variable, which this term removes.
  const value = evaluateQuadratic(expansion, moved, own) + 0.5 * gradient[saturating] * distance * distance;
  if (!into || !own) return weight * value;

  const slope = 1 - distance;
  own.gradient[saturating] = slope * (own.gradient[saturating] + gradient[saturating] * distance);
  for (let row = 0; row < size; row++) {
    into.gradient[row] += weight * own.gradient[row];
    for (let column = 0, cell = row * size; into.curvature && column <= row; column++, cell++) {
      let entry = curvature[cell];
      if (row === saturating && column === saturating)
        entry = (entry - gradient[row]) * slope * slope + own.gradient[row];
      else if (row === saturating || column === saturating) entry *= slope;
      into.curvature[cell] += weight * entry;
    }
  }
  return weight * value;
}

/** `first` + `weight` × `second`, written about the anchor of `second`. */
export function addExpansions(form: ParametricForm, first: Quadratic, second: Quadratic, weight = 1): Quadratic {
  return expand(
    (theta, into) => evaluateExpansion(form, first, theta, into) + evaluateExpansion(form, second, theta, into, weight),
    second.anchor,
  );
}
