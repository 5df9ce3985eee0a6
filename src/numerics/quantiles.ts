import { temporaryCopy } from './pool.js';

/** Interpolates between the neighbouring values of an ascending array. */
export function quantileOfSorted(sorted: ArrayLike<number>, probability: number): number {
  const position = probability * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

/** Hoare's selection: puts the value of this rank in its place, with none larger before it and none smaller after. */
function select(values: Float64Array, rank: number): void {
  let low = 0;
  let high = values.length - 1;
  for (let rounds = 0; low < high; rounds++) {
    // An order that defeats the choice of pivot would otherwise take quadratic time.
    if (rounds === 64) return void values.subarray(low, high + 1).sort();
    const pivot = values[rank];
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const swapped = values[left];
      values[left++] = values[right];
      values[right--] = swapped;
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
}

/** Of values without NaN, which it reorders. That takes a fraction of the time of a sort. */
export function quantileInPlace(values: Float64Array, probability: number): number {
  if (values.length === 0) return NaN;
  const position = probability * (values.length - 1);
  const below = Math.floor(position);
  select(values, below);
  if (position === below) return values[below];
  let next = Infinity;
  for (let index = below + 1; index < values.length; index++) if (values[index] < next) next = values[index];
  return values[below] + (position - below) * (next - values[below]);
}

/** Of values without NaN. */
export function median(values: ArrayLike<number>): number {
  return quantileInPlace(temporaryCopy(values), 0.5);
}

/** Counting nearly always settles this, at a fraction of the cost of the median. */
export function exceedsMedian(value: number, values: Float64Array): boolean {
  let below = 0;
  for (let index = 0; index < values.length; index++) below += Number(values[index] < value);
  return 2 * below === values.length ? value > median(values) : 2 * below > values.length;
}

/** The mean of the middle half of values without NaN, which it reorders. */
export function interquartileMean(values: Float64Array): number {
  const cut = (values.length + 1) >> 2;
  const last = values.length - 1 - cut;
  if (cut > 0) {
    select(values, last);
    select(values.subarray(0, last + 1), cut);
  }
  let total = 0;
  for (let index = cut; index <= last; index++) total += values[index] - values[cut];
  return values[cut] + total / (last - cut + 1);
}
