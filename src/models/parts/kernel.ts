import { type Columns, rowCount } from '../../numerics/columns.js';
import type { Derivatives } from '../../numerics/quadratic.js';
import type { ParametricForm, RowScores } from '../model.js';
import { evaluateVector, logLikelihoodVector, type VectorKernel } from './vector-kernel.js';

/** A batch's log likelihood at θ. It adds derivatives to `into` and writes each row's share to `scores`, if given. */
export type Kernel = (theta: Float64Array, rows: Columns, into?: Derivatives, scores?: RowScores) => number;

export interface KernelParts {
  /** The same kernel in assembly/, which runs in its place wherever it can. */
  readonly vector?: VectorKernel;
  /** A term of every row's log density that the kernels leave out. It adds `count` times its derivatives. */
  readonly constant?: (theta: Float64Array, count: number, into?: Derivatives) => number;
}

/** The likelihood half of a parametric form. */
export type Likelihood = Pick<ParametricForm, 'dimension' | 'logLikelihood' | 'evaluate' | 'scoreRows'>;

export function fromKernel(dimension: number, kernel: Kernel, { vector, constant }: KernelParts = {}): Likelihood {
  const evaluate: Kernel = (theta, rows, into, scores) => {
    const value = (vector && evaluateVector(vector, theta, rows, into, scores)) ?? kernel(theta, rows, into, scores);
    const count = rowCount(rows);
    if (!constant || count === 0) return value;
    const each = constant(theta, count, into);
    for (let row = 0; scores && row < count; row++) scores.logDensity[row] += each;
    return value + count * each;
  };
  return {
    dimension,
    evaluate,
    scoreRows: (theta, rows, scores) => void evaluate(theta, rows, undefined, scores),
    logLikelihood(particles, rows, gradients) {
      const values = new Float64Array(particles.length / dimension);
      const isDone = vector !== undefined && logLikelihoodVector(vector, particles, rows, values, gradients);
      const count = rowCount(rows);
      const theta = new Float64Array(dimension);
      for (let index = 0, start = 0; index < values.length; index++, start += dimension) {
        for (let at = 0; at < dimension; at++) theta[at] = particles[start + at];
        const into = gradients && { gradient: gradients.subarray(start, start + dimension) };
        if (!isDone) values[index] = kernel(theta, rows, into);
        if (constant && count > 0) values[index] += count * constant(theta, count, into);
      }
      return values;
    },
  };
}
