import { type Columns, rowCount } from '../../../numerics/columns.js';
import type { Derivatives } from '../../../numerics/quadratic.js';
import type { Kernel, KernelParts } from '../kernel.js';
import { ComponentDensities, NEGLIGIBLE } from './densities.js';
import { blockSize, type MixtureShape } from './shape.js';

/** The log likelihood under the unnormalised weights. */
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

  /** Louis's identity: the observed information is the complete-data one less the covariance of the scores. */
  function subtractMissingInformation(component: number, curvature: Float64Array): void {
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

  return (theta, rows, into, scores) => {
    const length = rowCount(rows);
    densities.moveTo(theta);
    let value = 0;
    for (let row = 0; row < length; row++) {
      const logDensity = densities.logDensity(densities.weigh(rows, row));
      value += logDensity;
      if (scores) scores.logDensity[row] = logDensity;
      for (let component = 0; into && component < components; component++) {
        if (shares[component] === 0) continue;
        addOwnDerivatives(theta, rows, row, component, into);
        if (into.curvature) subtractMissingInformation(component, into.curvature);
      }
    }
    return value;
  };
}

export function mixtureParts(shape: MixtureShape): KernelParts {
  const { components, width } = shape;
  const size = blockSize(shape);
  const weights = new Float64Array(components);
  return {
    vector: {
      workColumns: components + 2 + (components + 1) * size,
      run: (kernels, level) => kernels.mixture(level, components, width, -NEGLIGIBLE),
    },
    /** −log of the sum of the weights. */
    constant(theta, rows, into) {
      let largest = -Infinity;
      for (let block = 0; block < theta.length; block += size) largest = Math.max(largest, theta[block]);
      let total = 0;
      for (let index = 0; index < components; index++)
        total += weights[index] = Math.exp(theta[index * size] - largest);
      for (let index = 0; into && index < components; index++) {
        const weight = (weights[index] /= total);
        into.gradient[index * size] -= rows * weight;
        for (let other = 0; into.curvature && other <= index; other++) {
          const covariance = weight * ((other === index ? 1 : 0) - weights[other]);
          into.curvature[(index * theta.length + other) * size] += rows * covariance;
        }
      }
      return -largest - Math.log(total);
    },
  };
}
