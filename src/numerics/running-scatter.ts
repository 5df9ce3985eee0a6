/**
 * A sum of outer products, held as RᵀDR with R unit upper triangular, and updated a row at a time by Gentleman's
 * (1973) square-root-free Givens rotations. The sum itself is never formed, so nearly collinear columns keep their
 * precision. Read as a least-squares fit, `diagonal[k]` is the residual sum of squares of column k on those before it.
 */
export interface RunningScatter {
  readonly size: number;
  readonly diagonal: Float64Array;
  /** R, row by row; only the entries above the diagonal are used. */
  readonly upper: Float64Array;
}

export function diagonalScatter(diagonal: ArrayLike<number>): RunningScatter {
  const size = diagonal.length;
  return { size, diagonal: Float64Array.from(diagonal), upper: new Float64Array(size * size) };
}

/**
 * Rotates entries `from` … `to` − 1 of a weighted row into the scatter, and returns the weight that is left. The later
 * entries of `row` become their prediction errors under the fit as it was; the weight has shrunk by their leverage.
 */
export function rotateIn(scatter: RunningScatter, row: Float64Array, weight: number, from: number, to: number): number {
  const { size, diagonal, upper } = scatter;
  for (let pivot = from; pivot < to; pivot++) {
    const value = row[pivot];
    const grown = diagonal[pivot] + weight * value * value;
    const cosine = diagonal[pivot] / grown;
    const sine = (weight * value) / grown;
    diagonal[pivot] = grown;
    weight *= cosine;
    for (let column = pivot + 1, cell = pivot * size + column; column < size; column++, cell++) {
      const entry = row[column];
      row[column] = entry - value * upper[cell];
      upper[cell] = cosine * upper[cell] + sine * entry;
    }
  }
  return weight;
}

/**
 * Turns entries `from` … `to` − 1 of `row` into uncorrelated errors, in place, as `rotateIn` would but without
 * learning. Returns the sum of their squares over the diagonal: the quadratic form of the inverse scatter.
 */
export function decorrelate(scatter: RunningScatter, row: Float64Array, from: number, to: number): number {
  const { size, diagonal, upper } = scatter;
  let form = 0;
  for (let pivot = from; pivot < to; pivot++) {
    const value = row[pivot];
    form += (value * value) / diagonal[pivot];
    for (let column = pivot + 1; column < size; column++) row[column] -= value * upper[pivot * size + column];
  }
  return form;
}

/** The least-squares coefficients of column `response` on the first `count` columns. */
export function fittedCoefficients({ size, upper }: RunningScatter, count: number, response: number): Float64Array {
  const coefficients = new Float64Array(count);
  for (let row = count - 1; row >= 0; row--) {
    let value = upper[row * size + response];
    for (let column = row + 1; column < count; column++) value -= upper[row * size + column] * coefficients[column];
    coefficients[row] = value;
  }
  return coefficients;
}

/** One entry of the scatter of the columns from `from` on, once the earlier ones are regressed out. */
export function residualProduct(scatter: RunningScatter, from: number, first: number, second: number): number {
  const { size, diagonal, upper } = scatter;
  const entry = (row: number, column: number): number => (row === column ? 1 : upper[row * size + column]);
  let total = 0;
  for (let row = from; row <= Math.min(first, second); row++) {
    total += diagonal[row] * entry(row, first) * entry(row, second);
  }
  return total;
}
