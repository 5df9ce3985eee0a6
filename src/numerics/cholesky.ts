/** The lower-triangular L of A = LLᵀ, row by row. */
export interface Cholesky {
  readonly size: number;
  readonly lower: Float64Array;
}

/**
 * Factorises a symmetric matrix, of which only the lower triangle is read. Null if it is not positive definite. This
 * runs several times a batch, where copying to and from a library's matrices would cost more than the arithmetic.
 */
export function cholesky(matrix: Float64Array, size: number): Cholesky | null {
  const lower = new Float64Array(size * size);
  for (let row = 0, start = 0; row < size; row++, start += size) {
    for (let column = 0, other = 0; column <= row; column++, other += size) {
      // Two running sums let the processor overlap the additions.
      let rest = matrix[start + column];
      let more = column % 2 === 0 ? 0 : lower[start] * lower[other];
      for (let at = column % 2; at < column; at += 2) {
        rest -= lower[start + at] * lower[other + at];
        more += lower[start + at + 1] * lower[other + at + 1];
      }
      rest -= more;
      if (column < row) lower[start + column] = rest / lower[other + column];
      else if (rest > 0 && rest < Infinity) lower[start + column] = Math.sqrt(rest);
      else return null;
    }
  }
  return { size, lower };
}

/** The matrix with each diagonal entry raised by `damping` times its size, as Levenberg and Marquardt do. */
export function damped(matrix: Float64Array, size: number, damping: number): Float64Array {
  const result = matrix.slice();
  for (let index = 0; index < result.length; index += size + 1) {
    result[index] += damping * (Math.abs(result[index]) + 1e-6);
  }
  return result;
}

/** Factorises with as little damping as it takes. The identity stands in for a matrix that is not finite. */
export function nearestCholesky(matrix: Float64Array, size: number): Cholesky {
  for (let damping = 0; damping < 1e12; damping = Math.max(10 * damping, 1e-12)) {
    const factor = cholesky(damping > 0 ? damped(matrix, size, damping) : matrix, size);
    if (factor) return factor;
  }
  return { size, lower: new Float64Array(size * size).map((_, cell) => Number(cell % (size + 1) === 0)) };
}

export function logDeterminant({ size, lower }: Cholesky): number {
  let total = 0;
  for (let index = 0; index < size; index++) total += 2 * Math.log(lower[index * (size + 1)]);
  return total;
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

/** A⁻¹, in full. */
export function inverse(factor: Cholesky): Float64Array {
  const { size } = factor;
  const result = new Float64Array(size * size);
  for (let row = 0; row < size; row++) {
    const unit = new Float64Array(size);
    unit[row] = 1;
    result.set(solve(factor, unit), row * size);
  }
  return result;
}
