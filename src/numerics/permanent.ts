/** The sum, over all permutations, of the product of one entry from each row and column. It takes 2^size steps. */
export function permanent(matrix: ArrayLike<number>, size: number): number {
  const sums = new Float64Array(2 ** size);
  sums[0] = 1;
  for (let used = 0; used < sums.length - 1; used++) {
    if (sums[used] === 0) continue;
    let row = 0;
    for (let bits = used; bits > 0; bits >>= 1) row += bits & 1;
    for (let column = 0; column < size; column++) {
      if (!(used & (1 << column))) sums[used | (1 << column)] += sums[used] * matrix[row * size + column];
    }
  }
  return sums[sums.length - 1];
}

/** The same in logs. The matrix is overwritten. */
export function logPermanent(logs: Float64Array, size: number): number {
  let scale = 0;
  for (let start = 0; start < logs.length; start += size) {
    let largest = -Infinity;
    for (let cell = start; cell < start + size; cell++) if (logs[cell] > largest) largest = logs[cell];
    for (let cell = start; cell < start + size; cell++) {
      logs[cell] = logs[cell] > largest - 700 ? Math.exp(logs[cell] - largest) : 0;
    }
    scale += largest;
  }
  return scale + Math.log(permanent(logs, size));
}
