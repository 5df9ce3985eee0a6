import type { Columns } from '../../numerics/columns.js';

const scratchSpace: Float64Array[] = [];

/**
 * Working memory shared by all kernels, which never run inside one another. It may be longer than asked, and dirty.
 * Slot 0 is reserved for `addWeightedGram`.
 */
export function scratch(slot: number, length: number): Float64Array {
  if (!(scratchSpace[slot]?.length >= length)) scratchSpace[slot] = new Float64Array(length);
  return scratchSpace[slot];
}

/** Xβ, where β starts at `theta[first]`. It is written to `result`, by default a column of its own. */
export function linearPredictor(
  features: Columns,
  theta: Float64Array,
  length: number,
  result: Float64Array = new Float64Array(length),
  first = 0,
): Float64Array {
  result.fill(0, 0, length);
  for (let index = 0; index < features.length; index++) {
    const feature = features[index];
    const coefficient = theta[first + index];
    for (let row = 0; row < length; row++) result[row] += coefficient * feature[row];
  }
  return result;
}

/** Four running sums let the processor overlap the additions. */
function innerProduct(a: Float64Array, b: Float64Array, length: number): number {
  let sum0 = 0;
  let sum1 = 0;
  let sum2 = 0;
  let sum3 = 0;
  let row = 0;
  for (; row + 3 < length; row += 4) {
    sum0 += a[row] * b[row];
    sum1 += a[row + 1] * b[row + 1];
    sum2 += a[row + 2] * b[row + 2];
    sum3 += a[row + 3] * b[row + 3];
  }
  for (; row < length; row++) sum0 += a[row] * b[row];
  return sum0 + sum1 + sum2 + sum3;
}

/** Adds Xᵀw to `target`, from `first` on. */
export function addProjection(features: Columns, weights: Float64Array, target: Float64Array, first: number): void {
  for (let index = 0; index < features.length; index++) {
    target[first + index] += innerProduct(features[index], weights, features[index].length);
  }
}

/** Adds Xᵀ diag(w) X to the block of a curvature whose corner is at row `top`, column `left`. */
export function addWeightedGram(
  features: Columns,
  weights: Float64Array,
  curvature: Float64Array,
  top: number,
  left: number,
): void {
  const size = Math.sqrt(curvature.length);
  for (let first = 0; first < features.length; first++) {
    const feature = features[first];
    const weighted = scratch(0, feature.length);
    for (let row = 0; row < feature.length; row++) weighted[row] = weights[row] * feature[row];
    for (let second = 0; second <= first; second++) {
      const value = innerProduct(weighted, features[second], feature.length);
      curvature[(top + first) * size + left + second] += value;
      if (top !== left && second < first) curvature[(top + second) * size + left + first] += value;
    }
  }
}
