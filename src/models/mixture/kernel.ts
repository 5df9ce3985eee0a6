import { type Columns, rowCount } from '../../numerics/columns.js';
import { logSumExp, softmax } from '../../numerics/log-space.js';
import type { Derivatives } from '../../numerics/quadratic.js';
import type { Kernel } from '../kernel.js';
import { ComponentDensities } from './densities.js';
import { blockSize, logWeights, type MixtureShape } from './shape.js';

export function mixtureKernel(shape: MixtureShape): Kernel {
  const { components, width } = shape;
  const size = blockSize(shape);
  const dimension = components * size;
  const densities = new ComponentDensities(shape);
  const { shares, precisions } = densities;
  /** The gradient of each component's own log density, weight included. */
  const slopes = new Float64Array(dimension);

  function addOwnDerivatives(
    theta: Float64Array,
    rows: Columns,
    row: number,
    component: number,
    into: Derivatives,
  ): void {
    const { gradient, curvature } = into;
    const share = shares[component];
    const block = component * size;
    slopes[block] = 1;
    for (let column = 0, at = block + 1; column < width; column++, at++) {
      const error = rows[column][row] - theta[at];
      slopes[at] = slopes[at + width] = 0;
      if (Number.isNaN(error)) continue;
      const slope = (slopes[at] = error * precisions[at + width]);
      slopes[at + width] = 0.5 * (error * slope - 1);
      if (!curvature) continue;
      curvature[at * (dimension + 1)] += share * precisions[at + width];
      curvature[(at + width) * dimension + at] += share * slope;
      curvature[(at + width) * (dimension + 1)] += 0.5 * share * error * slope;
    }
    for (let at = block; at < block + size; at++) gradient[at] += share * slopes[at];
  }

  /** Doubt over which component made the row takes away curvature: the covariance of the slopes, by share. */
  function subtractDoubt(component: number, curvature: Float64Array): void {
    for (let other = 0; other <= component; other++) {
      const weight = shares[component] * (shares[other] - (other === component ? 1 : 0));
      if (weight === 0) continue;
      for (let at = component * size; at < (component + 1) * size; at++) {
        const scaled = weight * slopes[at];
        const end = other === component ? at + 1 : (other + 1) * size;
        for (let to = other * size; to < end; to++) curvature[at * dimension + to] += scaled * slopes[to];
      }
    }
  }

  function addNormaliserDerivatives(theta: Float64Array, length: number, { gradient, curvature }: Derivatives): void {
    const weights = softmax(logWeights(shape, theta));
    weights.forEach((weight, component) => {
      gradient[component * size] -= length * weight;
      for (let other = 0; curvature && other <= component; other++) {
        const covariance = weight * ((other === component ? 1 : 0) - weights[other]);
        curvature[component * size * dimension + other * size] += length * covariance;
      }
    });
  }

  return (theta, rows, into, scores) => {
    const length = rowCount(rows);
    const normaliser = logSumExp(logWeights(shape, theta));
    densities.moveTo(theta);
    let value = 0;
    for (let row = 0; row < length; row++) {
      const logDensity = densities.logDensity(densities.weigh(rows, row)) - normaliser;
      value += logDensity;
      if (scores) scores.logDensity[row] = logDensity;
      for (let component = 0; into && component < components; component++) {
        if (shares[component] === 0) continue;
        addOwnDerivatives(theta, rows, row, component, into);
        if (into.curvature) subtractDoubt(component, into.curvature);
      }
    }
    if (into) addNormaliserDerivatives(theta, length, into);
    return value;
  };
}
