import type { ParametricForm } from '../../models/model.js';
import type { Columns } from '../../numerics/columns.js';
import { type Derivatives, evaluateQuadratic, expand, type Quadratic } from '../../numerics/quadratic.js';

/** The value and first two derivatives of the rows' log likelihood at `anchor`. */
export function expandRows(form: ParametricForm, rows: Columns, anchor: Float64Array): Quadratic {
  return expand((theta, into) => form.evaluate(theta, rows, into), anchor);
}

/**
 * Evaluates `weight` times an expansion of the log likelihood at θ, as a `Smooth` would. In the form's `fading`
 * parameter it is taken as a quadratic in exp(−θ), with the same derivatives at the anchor. One in θ itself could
 * never level off, and would promise any gain at all far along it.
 */
export function evaluateExpansion(
  { fading }: ParametricForm,
  expansion: Quadratic,
  theta: Float64Array,
  into?: Derivatives,
  weight = 1,
): number {
  if (fading === undefined) return evaluateQuadratic(expansion, theta, into, weight);
  const { anchor, gradient, curvature } = expansion;
  const size = anchor.length;
  const distance = -Math.expm1(anchor[fading] - theta[fading]);
  const moved = theta.slice();
  moved[fading] = anchor[fading] + distance;
  const own = into && { gradient: new Float64Array(size) };
  // The bend of the change of variable is already in the curvature, and is taken out again here.
  const value = evaluateQuadratic(expansion, moved, own) + 0.5 * gradient[fading] * distance * distance;
  if (!into || !own) return weight * value;

  const slope = 1 - distance;
  own.gradient[fading] = slope * (own.gradient[fading] + gradient[fading] * distance);
  for (let row = 0; row < size; row++) {
    into.gradient[row] += weight * own.gradient[row];
    for (let column = 0, cell = row * size; into.curvature && column <= row; column++, cell++) {
      let entry = curvature[cell];
      if (row === fading && column === fading) entry = (entry - gradient[row]) * slope * slope + own.gradient[row];
      else if (row === fading || column === fading) entry *= slope;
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
