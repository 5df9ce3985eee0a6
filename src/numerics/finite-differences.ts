import type { Derivatives } from './quadratic.js';

/** The second difference, for each term of a sum, that balances truncation against rounding. */
const IDEAL_SECOND_DIFFERENCE = 1e-7;

function shifted(theta: Float64Array, index: number, step: number): Float64Array {
  const point = theta.slice();
  point[index] += step;
  return point;
}

/** Steps sized by the function's own curvature, so that the units of a parameter do not matter. */
export function differenceSteps(
  evaluate: (theta: Float64Array) => number,
  theta: Float64Array,
  terms: number,
): Float64Array {
  const value = evaluate(theta);
  return theta.map((coordinate, index) => {
    const trial = 1e-4 * Math.max(1, Math.abs(coordinate));
    const difference = Math.abs(
      evaluate(shifted(theta, index, trial)) + evaluate(shifted(theta, index, -trial)) - 2 * value,
    );
    const ratio = Math.sqrt((IDEAL_SECOND_DIFFERENCE * Math.max(terms, 1)) / difference);
    return trial * (ratio > 0 ? Math.min(ratio, 10) : 1e-3);
  });
}

/** Adds the derivatives of `evaluate`, a sum of `terms` terms, by central differences. */
export function addNumericalDerivatives(
  evaluate: (theta: Float64Array) => number,
  theta: Float64Array,
  terms: number,
  { gradient, curvature }: Derivatives,
): void {
  const size = theta.length;
  const value = evaluate(theta);
  const steps = differenceSteps(evaluate, theta, terms);
  const differences = steps.map((step, index) => {
    const [above, below] = [evaluate(shifted(theta, index, step)), evaluate(shifted(theta, index, -step))];
    gradient[index] += (above - below) / (2 * step);
    return above + below - 2 * value;
  });
  for (let row = 0; curvature && row < size; row++) {
    curvature[row * (size + 1)] -= differences[row] / steps[row] ** 2;
    for (let column = 0; column < row; column++) {
      const along = (sign: number): number =>
        evaluate(shifted(shifted(theta, row, sign * steps[row]), column, sign * steps[column]));
      const mixed = along(1) + along(-1) - 2 * value - differences[row] - differences[column];
      curvature[row * size + column] -= mixed / (2 * steps[row] * steps[column]);
    }
  }
}

/** Adds the curvature by central differences of a known gradient. */
export function addCurvatureFromGradient(
  gradientAt: (theta: Float64Array) => Float64Array,
  theta: Float64Array,
  steps: Float64Array,
  curvature: Float64Array,
): void {
  steps.forEach((step, row) => {
    const [above, below] = [gradientAt(shifted(theta, row, step)), gradientAt(shifted(theta, row, -step))];
    for (let column = 0; column <= row; column++) {
      curvature[row * theta.length + column] -= (above[column] - below[column]) / (2 * step);
    }
  });
}
