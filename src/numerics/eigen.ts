import { EigenvalueDecomposition, SingularValueDecomposition } from 'ml-matrix';
import { symmetricMatrix } from './cholesky.js';

/**
 * The eigenvalues of a Gram matrix G, given its lower triangle, and the eigenvectors as the rows of `vectors`.
 * Decomposed directly, G loses its small eigenvalues when its columns differ in scale. So G = DCD with D diagonal and
 * C = QΛQᵀ well scaled, and the answer comes from the singular values of √Λ QᵀD, with its largest columns first.
 */
export function eigen(lower: Float64Array, size: number): { values: Float64Array; vectors: Float64Array } {
  const gram = symmetricMatrix(lower, size);
  if (!gram || size === 0) return { values: new Float64Array(size).fill(NaN), vectors: lower.map(() => NaN) };
  const scales = gram.diag().map((square) => Math.sqrt(square) || 1);
  const order = [...scales.keys()].sort((first, second) => scales[second] - scales[first]);
  const scaled = new EigenvalueDecomposition(gram.divRowVector(scales).divColumnVector(scales), {
    assumeSymmetric: true,
  });
  const roots = scaled.realEigenvalues.map((value) => Math.sqrt(Math.max(value, 0)));
  const root = scaled.eigenvectorMatrix.mulRowVector(roots).mulColumnVector(scales).subMatrixRow(order).transpose();
  const { diagonal, rightSingularVectors } = new SingularValueDecomposition(root, {
    computeLeftSingularVectors: false,
  });
  const vectors = rightSingularVectors.subMatrixRow(order.map((_, at) => order.indexOf(at))).transpose();
  return { values: Float64Array.from(diagonal, (value) => value ** 2), vectors: new Float64Array(vectors.to1DArray()) };
}
