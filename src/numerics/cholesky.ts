import { CholeskyDecomposition, LuDecomposition, Matrix } from 'ml-matrix';

/** The lower-triangular L of A = LLᵀ, row by row. */
export interface Cholesky {
  readonly size: number;
  readonly lower: Float64Array;
}

/** The whole matrix from its lower triangle. Null if an entry is not finite, for which ml-matrix would throw. */
export function symmetricMatrix(lower: Float64Array, size: number): Matrix | null {
  const matrix = new Matrix(size, size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      const value = lower[row * size + column];
      if (!Number.isFinite(value)) return null;
      matrix.set(row, column, value).set(column, row, value);
    }
  }
  return matrix;
}

/** Factorises a symmetric matrix, of which only the lower triangle is read. Null if it is not positive definite. */
export function cholesky(matrix: Float64Array, size: number): Cholesky | null {
  const whole = symmetricMatrix(matrix, size);
  const factor = whole && new CholeskyDecomposition(whole);
  if (!factor?.isPositiveDefinite()) return null;
  return { size, lower: new Float64Array(factor.lowerTriangularMatrix.to1DArray()) };
}

/**
 * `cholesky` for loops over rows, particles or Newton steps, where ml-matrix's objects make it about ten times as slow. The
 * triangular solves below run in the same loops, and ml-matrix has none.
 */
export function choleskyKernel(matrix: Float64Array, size: number): Cholesky | null {
  const lower = new Float64Array(size * size);
  for (let row = 0, start = 0; row < size; row++, start += size) {
    for (let column = 0, other = 0; column <= row; column++, other += size) {
      let rest = matrix[start + column];
      for (let at = 0; at < column; at++) rest -= lower[start + at] * lower[other + at];
      if (column < row) lower[start + column] = rest / lower[other + column];
      else if (rest > 0 && rest < Infinity) lower[start + column] = Math.sqrt(rest);
      else return null;
    }
  }
  return { size, lower };
}

/** The matrix with each diagonal entry raised by `damping` times its size, as Levenberg and Marquardt do. */
export function damped(matrix: Float64Array, size: number, damping: number): Float64Array {
  if (damping === 0) return matrix;
  const result = matrix.slice();
  for (let index = 0; index < result.length; index += size + 1)
    result[index] += damping * (Math.abs(result[index]) + 1e-6);
  return result;
}

/** Factorises with as little damping as it takes. The identity stands in for a matrix that is not finite. */
export function nearestCholesky(matrix: Float64Array, size: number, factorise = cholesky): Cholesky {
  for (let damping = 0; damping < 1e12; damping = Math.max(10 * damping, 1e-12)) {
    const factor = factorise(damped(matrix, size, damping), size);
    if (factor) return factor;
  }
  return { size, lower: new Float64Array(size * size).map((_, cell) => Number(cell % (size + 1) === 0)) };
}

export function logDeterminant({ size, lower }: Cholesky): number {
  let total = 0;
  for (let index = 0; index < size; index++) total += 2 * Math.log(lower[index * (size + 1)]);
  return total;
}

/** ABᵀ, for flat matrices whose rows are `size` long. It runs for each particle, so it makes no `Matrix`. */
export function timesTransposed(a: Float64Array, b: Float64Array, size: number): Float64Array {
  const product = new Float64Array((a.length / size) * (b.length / size));
  for (let first = 0, cell = 0; first < a.length; first += size) {
    for (let second = 0; second < b.length; second += size, cell++) {
      for (let at = 0; at < size; at++) product[cell] += a[first + at] * b[second + at];
    }
  }
  return product;
}

/** L⁻¹v */
export function solveLower({ size, lower }: Cholesky, vector: Float64Array): Float64Array {
  const result = vector.slice();
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < row; column++) result[row] -= lower[row * size + column] * result[column];
    result[row] /= lower[row * (size + 1)];
  }
  return result;
}

/** L⁻ᵀv. For a standard normal v, this is a normal draw whose precision is A. */
export function solveUpper({ size, lower }: Cholesky, vector: Float64Array): Float64Array {
  const result = vector.slice();
  for (let row = size - 1; row >= 0; row--) {
    result[row] /= lower[row * (size + 1)];
    for (let column = 0; column < row; column++) result[column] -= lower[row * size + column] * result[row];
  }
  return result;
}

/** A⁻¹v */
export function solve(factor: Cholesky, vector: Float64Array): Float64Array {
  return solveUpper(factor, solveLower(factor, vector));
}

/** A⁻¹ = L⁻ᵀL⁻¹, in full. NaN if A is singular. */
export function inverse({ size, lower }: Cholesky): Float64Array {
  const upper = new LuDecomposition(Matrix.from1DArray(size, size, lower).transpose());
  if (size === 0 || upper.isSingular()) return lower.map(() => NaN);
  const root = upper.solve(Matrix.eye(size));
  return new Float64Array(root.mmul(root.transpose()).to1DArray());
}
