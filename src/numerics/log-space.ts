/** A term this many nats below the largest is lost in rounding. */
const NEGLIGIBLE = 50;

/** log Σ exp(x), without overflow. NaN counts as −∞. */
export function logSumExp(values: ArrayLike<number>): number {
  let largest = -Infinity;
  for (let index = 0; index < values.length; index++) if (values[index] > largest) largest = values[index];
  if (!Number.isFinite(largest)) return largest;
  let sum = 0;
  for (let index = 0; index < values.length; index++) {
    if (values[index] > largest - NEGLIGIBLE) sum += Math.exp(values[index] - largest);
  }
  return largest + Math.log(sum);
}

export function logMeanExp(values: ArrayLike<number>): number {
  return logSumExp(values) - Math.log(values.length);
}

export function logAddExp(a: number, b: number): number {
  if (a === -Infinity) return b;
  return Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
}

/** Weights that sum to 1, proportional to exp(x). They are equal if none is finite. */
export function softmax(values: ArrayLike<number>): Float64Array {
  const weights = new Float64Array(values);
  let largest = -Infinity;
  for (let index = 0; index < weights.length; index++) if (weights[index] > largest) largest = weights[index];
  if (!Number.isFinite(largest)) return weights.fill(1 / weights.length);
  let sum = 0;
  for (let index = 0; index < weights.length; index++) sum += weights[index] = Math.exp(weights[index] - largest) || 0;
  for (let index = 0; index < weights.length; index++) weights[index] /= sum;
  return weights;
}
