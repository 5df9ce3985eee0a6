import { diagonalScatter } from '../../../numerics/running-scatter.js';
import type { NormalWishart } from '../normal-wishart.js';
import type { Wishart } from '../wishart.js';

/**
 * A vector autoregression. Its rows are the `width` series and then `count` regressors: the `fixed` terms (a constant,
 * and perhaps the row number) and each lag of every series. θ is the count × width coefficients, regressor by
 * regressor, and then the noise's precision.
 */
export interface VarShape {
  readonly width: number;
  readonly count: number;
  readonly fixed: number;
  /** The prior mean of each coefficient, laid out like θ, and the prior standard deviation of each regressor's. */
  readonly means: Float64Array;
  readonly sds: readonly number[];
  /** The first of the regressors whose standard deviations are in units of the noise, which makes them conjugate. */
  readonly conjugateFrom: number;
  readonly noise: Wishart;
}

/** The matrix-normal inverse-Wishart prior of the regressors from `first` on: the scatter of those and of the series. */
export function startConjugate({ width, means, sds, noise }: VarShape, first = 0): NormalWishart {
  const precisions = sds.slice(first).map((sd) => sd ** -2);
  const scatter = diagonalScatter([...precisions, ...new Array<number>(width).fill(noise.scale)]);
  for (let row = 0; row < precisions.length; row++) {
    const start = (first + row) * width;
    scatter.upper.set(means.subarray(start, start + width), row * scatter.size + precisions.length);
  }
  return { scatter, degrees: noise.degrees + 1 - width, logDeterminant: width * Math.log(noise.scale) };
}
