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
