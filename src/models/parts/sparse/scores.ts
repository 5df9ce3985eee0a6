import { choleskyKernel, logDeterminant, nearestCholesky, solve } from '../../../numerics/cholesky.js';
import { eigen } from '../../../numerics/eigen.js';
import { LOG_TWO_PI, logGamma } from '../../../numerics/special.js';
import { dot, sum } from '../../../numerics/statistics.js';
import type { VariancePrior } from '../priors.js';

const VARIATIONAL_PASSES = 20;

/** `width` regressions on the same `count` regressors, of which the first `fixed` are in every one, with one variance. */
export interface SparseShape {
  readonly width: number;
  readonly count: number;
  readonly fixed: number;
  /** Of each regressor's coefficient. */
  readonly sds: readonly number[];
  readonly prior: VariancePrior;
}

/** Sufficient statistics: the lower triangle of the cross products of the regressors and then the series. */
export interface Sums {
  readonly products: Float64Array;
  rows: number;
}

/** One series on some of the regressors, scaled so that each coefficient's prior is a standard normal. */
export class Equation {
  private readonly squares: number;
  private readonly rows: number;
  private readonly gram: Float64Array;
  private readonly crossProducts: Float64Array;
  private spectrum: { values: Float64Array; crossProducts: number[] } | undefined;

  constructor(
    private readonly shape: SparseShape,
    { products, rows }: Sums,
    series: number,
    readonly parents: readonly number[],
  ) {
    const { count, width, sds } = shape;
    const size = count + width;
    this.rows = rows;
    this.squares = products[(count + series) * (size + 1)];
    this.crossProducts = new Float64Array(
      parents.map((parent) => sds[parent] * products[(count + series) * size + parent]),
    );
    this.gram = new Float64Array(parents.length ** 2);
    parents.forEach((first, row) => {
      for (let column = 0; column <= row; column++) {
        this.gram[row * parents.length + column] =
          sds[first] * sds[parents[column]] * products[first * size + parents[column]];
      }
    });
  }

  /** Given the variance: the coefficients' posterior mean, its penalised residual sum of squares, and the evidence. */
  fit(variance: number): { means: Float64Array; residual: number; logEvidence: number } {
    const size = this.parents.length;
    const ridged = this.gram.slice();
    for (let cell = 0; cell < ridged.length; cell += size + 1) ridged[cell] += variance;
    const factor = nearestCholesky(ridged, size, choleskyKernel);
    const means = solve(factor, this.crossProducts);
    const residual = Math.max(this.squares - dot(means, this.crossProducts), 0);
    const occam = logDeterminant(factor) - size * Math.log(variance);
    return {
      means,
      residual,
      logEvidence: -0.5 * (this.rows * (LOG_TWO_PI + Math.log(variance)) + occam + residual / variance),
    };
  }

  /** The same evidence, far quicker for each further variance. */
  logEvidence(variance: number): number {
    const size = this.parents.length;
    if (!this.spectrum) {
      const { values, vectors } = eigen(this.gram, size);
      this.spectrum = {
        values,
        crossProducts: Array.from(values, (_, axis) => dot(this.crossProducts, vectors.subarray(axis * size))),
      };
    }
    let [residual, occam] = [this.squares, 0];
    const { values, crossProducts } = this.spectrum;
    for (let axis = 0; axis < size; axis++) {
      const value = Math.max(values[axis], 0);
      residual -= crossProducts[axis] ** 2 / (value + variance);
      occam += Math.log1p(value / variance);
    }
    return -0.5 * (this.rows * (LOG_TWO_PI + Math.log(variance)) + occam + Math.max(residual, 0) / variance);
  }

  /** Under independent normal coefficients and this mean precision: the expected squares, and the divergence from the prior. */
  meanField(precision: number): { squares: number; divergence: number } {
    const { means, residual } = this.fit(1 / precision);
    let [squares, divergence] = [residual - dot(means, means) / precision, 0];
    means.forEach((mean, at) => {
      const own = this.gram[at * (means.length + 1)];
      const variance = 1 / (1 + precision * own);
      squares += variance * own;
      divergence += 0.5 * (mean * mean + variance - 1 - Math.log(variance));
    });
    return { squares, divergence };
  }

  /** By regressor, with 0 for those left out. */
  coefficients(variance: number): Float64Array {
    const result = new Float64Array(this.shape.count);
    this.fit(variance).means.forEach(
      (mean, at) => (result[this.parents[at]] = mean * this.shape.sds[this.parents[at]]),
    );
    return result;
  }
}

/** Houghton's (2009) variational lower bound on one graph's evidence, with the half nat an edge that it omits. */
export function variationalScore({ width, prior }: SparseShape, rows: number, equations: readonly Equation[]): number {
  const shape = prior.shape + (width * rows) / 2;
  let [rate, divergence] = [shape, 0];
  for (let pass = 0; pass < VARIATIONAL_PASSES; pass++) {
    const fields = equations.map((equation) => equation.meanField(shape / rate));
    rate = fields.reduce((total, { squares }) => total + squares / 2, prior.rate);
    divergence = sum(fields.map((field) => field.divergence));
  }
  const constant = prior.shape * Math.log(prior.rate) - logGamma(prior.shape) - 0.5 * width * rows * LOG_TWO_PI;
  return constant + logGamma(shape) - shape * Math.log(rate) - divergence;
}
