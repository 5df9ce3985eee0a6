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
  let value = quadratic.value;
  for (let row = 0; row < size; row++) {
    let bend = 0;
    for (let column = 0; column < size; column++) {
      bend += curvature[column <= row ? row * size + column : column * size + row] * (theta[column] - anchor[column]);
    }
    value += (gradient[row] - 0.5 * bend) * (theta[row] - anchor[row]);
    if (into) into.gradient[row] += weight * (gradient[row] - bend);
  }
  if (into?.curvature)
    for (let cell = 0; cell < curvature.length; cell++) into.curvature[cell] += weight * curvature[cell];
  return weight * value;
}

/** `first` + `weight` × `second`, written about the anchor of `second`. */
export function addQuadratics(first: Quadratic, second: Quadratic, weight = 1): Quadratic {
  return expand(
    (theta, into) => evaluateQuadratic(first, theta, into) + evaluateQuadratic(second, theta, into, weight),
    second.anchor,
  );
}
