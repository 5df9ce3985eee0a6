const MOST_SWEEPS = 60;

/**
 * The eigenvalues of a symmetric matrix, given its lower triangle, and the eigenvectors as the rows of `vectors`.
 * Jacobi's rotations keep the small eigenvalues of a badly scaled Gram matrix, which faster methods lose.
 */
export function eigen(lower: Float64Array, size: number): { values: Float64Array; vectors: Float64Array } {
  const matrix = lower.map((value, cell) =>
    cell % size > cell / size ? lower[(cell % size) * size + Math.floor(cell / size)] : value,
  );
  const vectors = matrix.map((_, cell) => Number(cell % (size + 1) === 0));
  const rotate = (
    cells: Float64Array,
    first: number,
    second: number,
    stride: number,
    cosine: number,
    sine: number,
  ): void => {
    for (let offset = 0; offset < size * stride; offset += stride) {
      const [a, b] = [cells[first + offset], cells[second + offset]];
      cells[first + offset] = cosine * a - sine * b;
      cells[second + offset] = sine * a + cosine * b;
    }
  };
  for (let sweep = 0, isDiagonal = false; sweep < MOST_SWEEPS && !isDiagonal; sweep++) {
    isDiagonal = true;
    for (let p = 0; p < size; p++) {
      for (let q = p + 1; q < size; q++) {
        const [own, other, shared] = [matrix[p * (size + 1)], matrix[q * (size + 1)], matrix[p * size + q]];
        if (!(Math.abs(shared) > 1e-15 * Math.sqrt(Math.abs(own * other)))) continue;
        isDiagonal = false;
        const angle = 0.5 * Math.atan((2 * shared) / (other - own));
        const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
        rotate(matrix, p * size, q * size, 1, cosine, sine);
        rotate(matrix, p, q, size, cosine, sine);
        rotate(vectors, p * size, q * size, 1, cosine, sine);
        matrix[p * size + q] = matrix[q * size + p] = 0;
      }
    }
  }
  return { values: new Float64Array(size).map((_, index) => matrix[index * (size + 1)]), vectors };
}
