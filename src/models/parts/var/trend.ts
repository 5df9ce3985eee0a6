import { type Derivatives, zeroQuadratic } from '../../../numerics/quadratic.js';
import type { Kernel } from '../kernel.js';
import { TREND_ROWS } from '../terms.js';
import type { VarShape } from './shape.js';

// Around a trend, the first two rows of θ's coefficients are the line γ₀ + γ₁t itself. It is the departures from that
// line that follow the autoregression, so the plain regression's constant and slope are products of γ with the lags'.

/** A term of the plain coefficient at `target`: `weight` times the entries of θ at `line` and at `lag`. */
interface Product {
  readonly target: number;
  readonly line: number;
  readonly lag: number;
  readonly weight: number;
}

function productsOf({ width, count, fixed }: VarShape): Product[] {
  return Array.from({ length: (count - fixed) * width }).flatMap((_, place) => {
    const [regressor, series, lag] = [Math.floor(place / width), place % width, fixed * width + place];
    const [source, rowsBack] = [regressor % width, Math.floor(regressor / width) + 1];
    return [
      { target: series, line: source, lag, weight: -1 },
      { target: series, line: width + source, lag, weight: rowsBack / TREND_ROWS },
      { target: width + series, line: width + source, lag, weight: -1 },
    ];
  });
}

/** From θ to the plain regression's. */
export function plainCoefficients(shape: VarShape): (theta: Float64Array) => Float64Array {
  const products = productsOf(shape);
  return (theta) => {
    const plain = theta.slice();
    for (const { target, line, lag, weight } of products) plain[target] += weight * theta[line] * theta[lag];
    return plain;
  };
}

/** The plain kernel, carried to θ by the chain rule. */
export function aroundTrend(shape: VarShape, kernel: Kernel): Kernel {
  const [products, toPlain] = [productsOf(shape), plainCoefficients(shape)];
  /** Multiplies by the transposed Jacobian, in place. */
  function pullBack(theta: Float64Array, cells: Float64Array, start: number, stride: number): void {
    const own = Array.from({ length: 2 * shape.width }, (_, at) => cells[start + at * stride]);
    for (const { target, line, lag, weight } of products) {
      cells[start + line * stride] += weight * theta[lag] * own[target];
      cells[start + lag * stride] += weight * theta[line] * own[target];
    }
  }
  return (theta, rows, into, scores) => {
    const size = theta.length;
    const plain: Derivatives | undefined =
      into && (into.curvature ? zeroQuadratic(theta) : { gradient: new Float64Array(size) });
    const value = kernel(toPlain(theta), rows, plain, scores);
    if (!into || !plain) return value;
    const { gradient, curvature } = plain;
    if (curvature && into.curvature) {
      for (let row = 0; row < size; row++)
        for (let column = 0; column < row; column++) curvature[column * size + row] = curvature[row * size + column];
      for (let row = 0; row < size; row++) pullBack(theta, curvature, row * size, 1);
      for (let column = 0; column < size; column++) pullBack(theta, curvature, column, size);
      for (const { target, line, lag, weight } of products) curvature[lag * size + line] -= weight * gradient[target];
      for (let row = 0; row < size; row++)
        for (let cell = row * size; cell <= row * (size + 1); cell++) into.curvature[cell] += curvature[cell];
    }
    pullBack(theta, gradient, 0, 1);
    gradient.forEach((slope, at) => (into.gradient[at] += slope));
    return value;
  };
}
