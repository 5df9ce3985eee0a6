/** Where a function adds its derivatives. */
export interface Derivatives {
  readonly gradient: Float64Array;
  /** The negative Hessian, row by row. Only the lower triangle is written or read. */
  readonly curvature?: Float64Array;
}

/** A second-order expansion: value + gradient·δ − ½ δᵀ curvature δ, where δ = θ − anchor. */
export interface Quadratic extends Derivatives {
  readonly anchor: Float64Array;
  value: number;
  readonly curvature: Float64Array;
}

/** A smooth function, which adds its derivatives at θ to `into` when asked. */
export type Smooth = (theta: Float64Array, into?: Derivatives) => number;

export function zeroQuadratic(anchor: Float64Array): Quadratic {
  const size = anchor.length;
  return { anchor: anchor.slice(), value: 0, gradient: new Float64Array(size), curvature: new Float64Array(size ** 2) };
}

export function expand(smooth: Smooth, anchor: Float64Array): Quadratic {
  const quadratic = zeroQuadratic(anchor);
  quadratic.value = smooth(anchor, quadratic);
  return quadratic;
}

/** Evaluates `weight` times the quadratic at θ, as a `Smooth` would. */
export function evaluateQuadratic(quadratic: Quadratic, theta: Float64Array, into?: Derivatives, weight = 1): number {
  const { anchor, gradient, curvature } = quadratic;
  const size = anchor.length;
  const cells = into?.curvature;
  let value = quadratic.value;
  for (let row = 0, start = 0; row < size; row++, start += size) {
    const distance = theta[row] - anchor[row];
    let offDiagonal = 0;
    for (let column = 0; column < row; column++)
      offDiagonal += curvature[start + column] * (theta[column] - anchor[column]);
    const onDiagonal = curvature[start + row] * distance;
    value += (gradient[row] - offDiagonal - 0.5 * onDiagonal) * distance;
    if (!into) continue;
    const slopes = into.gradient;
    slopes[row] += weight * (gradient[row] - offDiagonal - onDiagonal);
    for (let column = 0; column < row; column++) slopes[column] -= weight * distance * curvature[start + column];
    if (cells) for (let cell = start; cell <= start + row; cell++) cells[cell] += weight * curvature[cell];
  }
  return weight * value;
}
