import { type Cholesky, inverse, logDeterminant, nearestCholesky, solveLower, solveUpper } from './cholesky.js';
import type { Derivatives } from './quadratic.js';
import type { Random } from './random.js';
import { LOG_TWO_PI, logGamma } from './special.js';
import { dot } from './statistics.js';

/** A multivariate normal or, with finite `degrees`, Student-t: centre + L·z, where LLᵀ is its scale matrix. */
export class Proposal {
  readonly dimension: number;
  private readonly constant: number;

  constructor(
    readonly centre: Float64Array,
    private readonly scale: Cholesky,
    private readonly degrees = Infinity,
  ) {
    const size = (this.dimension = centre.length);
    const radial = Number.isFinite(degrees)
      ? logGamma((degrees + size) / 2) - logGamma(degrees / 2) - 0.5 * size * Math.log(degrees * Math.PI)
      : -0.5 * size * LOG_TWO_PI;
    this.constant = radial - 0.5 * logDeterminant(scale);
  }

  /** From the lower triangle of a precision matrix. */
  static ofCurvature(centre: Float64Array, curvature: Float64Array): Proposal {
    const size = centre.length;
    return new Proposal(centre, nearestCholesky(inverse(nearestCholesky(curvature, size)), size));
  }

  /** With the points' mean and covariance. */
  static ofPoints(points: readonly Float64Array[]): Proposal {
    const size = points[0].length;
    const centre = new Float64Array(size);
    for (const point of points) for (let at = 0; at < size; at++) centre[at] += point[at] / points.length;
    const covariance = new Float64Array(size * size);
    for (const point of points) {
      for (let row = 0; row < size; row++) {
        const weight = (point[row] - centre[row]) / points.length;
        for (let column = 0; column <= row; column++) {
          covariance[row * size + column] += weight * (point[column] - centre[column]);
        }
      }
    }
    return new Proposal(centre, nearestCholesky(covariance, size));
  }

  withDegrees(degrees: number): Proposal {
    return new Proposal(this.centre, this.scale, degrees);
  }

  /** An entry of the scale matrix. */
  covariance(first: number, second: number): number {
    const { size, lower } = this.scale;
    return dot(lower.subarray(first * size, (first + 1) * size), lower.subarray(second * size));
  }

  marginal(kept: readonly number[]): Proposal {
    const covariance = new Float64Array(kept.flatMap((first) => kept.map((second) => this.covariance(first, second))));
    const centre = new Float64Array(kept.map((at) => this.centre[at]));
    return new Proposal(centre, nearestCholesky(covariance, kept.length), this.degrees);
  }

  /** `from` + `length` · L·z */
  step(from: Float64Array, z: Float64Array, length: number): Float64Array {
    const { size, lower } = this.scale;
    const result = new Float64Array(size);
    for (let row = 0; row < size; row++) {
      let total = 0;
      for (let column = 0; column <= row; column++) total += lower[row * size + column] * z[column];
      result[row] = from[row] + length * total;
    }
    return result;
  }

  /** Lᵀ·gradient: the gradient with respect to the whitened coordinates z. */
  whitenGradient(gradient: Float64Array): Float64Array {
    const { size, lower } = this.scale;
    const result = new Float64Array(size);
    for (let row = 0; row < size; row++) {
      for (let column = 0; column <= row; column++) result[column] += lower[row * size + column] * gradient[row];
    }
    return result;
  }

  draw(random: Random): Float64Array {
    const { degrees } = this;
    const length = Number.isFinite(degrees) ? Math.sqrt(degrees / (2 * random.gamma(degrees / 2))) : 1;
    return this.step(this.centre, random.normals(this.dimension), length);
  }

  /** The z that leads to θ. */
  whiten(theta: Float64Array): Float64Array {
    const offset = new Float64Array(this.dimension);
    for (let at = 0; at < offset.length; at++) offset[at] = theta[at] - this.centre[at];
    return solveLower(this.scale, offset);
  }

  /** Adds the gradient to `into`, but no curvature. */
  readonly logDensity = (theta: Float64Array, into?: Derivatives): number => {
    const { degrees, dimension } = this;
    const z = this.whiten(theta);
    const square = dot(z, z);
    const isNormal = !Number.isFinite(degrees);
    if (into) {
      const slopes = solveUpper(this.scale, z);
      const weight = isNormal ? 1 : (degrees + dimension) / (degrees + square);
      for (let at = 0; at < dimension; at++) into.gradient[at] -= weight * slopes[at];
    }
    return this.constant - 0.5 * (isNormal ? square : (degrees + dimension) * Math.log1p(square / degrees));
  };
}
