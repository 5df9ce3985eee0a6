import { Matrix, QrDecomposition } from 'ml-matrix';
import { logGamma } from '../../src/numerics/special.js';

export interface LinearPrior {
  readonly priorSd: number;
  readonly noiseSd?: number;
  readonly shape?: number;
  readonly rate?: number;
}

const BLOCK_ROWS = 2000;

/**
 * The textbook batch evidence of a Gaussian regression. It takes Householder QR of the data stacked under the prior's
 * pseudo-rows, and shares nothing with the row-by-row update that it checks.
 */
export function linearEvidence(
  features: readonly ArrayLike<number>[],
  response: ArrayLike<number>,
  prior: LinearPrior,
): number {
  const { priorSd, noiseSd, shape = 1, rate = 1 } = prior;
  const [count, rows] = [features.length, response.length];
  const ridge = (noiseSd ?? 1) / priorSd;
  let triangle = Matrix.diag([...features.map(() => ridge), 0]);
  for (let start = 0; start < rows; start += BLOCK_ROWS) {
    const block = Array.from({ length: Math.min(BLOCK_ROWS, rows - start) }, (_, row) =>
      [...features, response].map((column) => column[start + row]),
    );
    triangle = new QrDecomposition([...triangle.to2DArray(), ...block]).upperTriangularMatrix;
  }
  const diagonal = triangle.diag().map(Math.abs);
  const occam = diagonal.slice(0, count).reduce((total, value) => total + Math.log(ridge / value), 0);
  const squares = diagonal[count] ** 2;
  const constant = occam - (rows / 2) * Math.log(2 * Math.PI);
  if (noiseSd !== undefined) return constant - rows * Math.log(noiseSd) - squares / (2 * noiseSd ** 2);
  const grown = shape + rows / 2;
  return constant + shape * Math.log(rate) - grown * Math.log(rate + squares / 2) + logGamma(grown) - logGamma(shape);
}
