import { temporary } from './pool.js';
import { quantileInPlace } from './quantiles.js';

/** A mean with its central 95% interval. */
export interface Interval {
  mean: number;
  lower: number;
  upper: number;
}

export const LOWER_TAIL = 0.025;
export const UPPER_TAIL = 0.975;

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

/** With divisor n − 1; 0 for fewer than two values. */
export function variance(values: ArrayLike<number>): number {
  const centre = mean(values);
  let squares = 0;
  for (let index = 0; index < values.length; index++) squares += (values[index] - centre) ** 2;
  return values.length > 1 ? squares / (values.length - 1) : 0;
}

export function standardDeviation(values: ArrayLike<number>): number {
  return Math.sqrt(variance(values));
}

/** Over the positions at which both have a value; 0 if either is constant there. */
export function correlation(xs: Float64Array, ys: Float64Array): number {
  let [count, xMean, yMean, xSquares, ySquares, products] = [0, 0, 0, 0, 0, 0];
  for (let index = 0; index < xs.length; index++) {
    const xStep = xs[index] - xMean;
    const yStep = ys[index] - yMean;
    if (Number.isNaN(xStep + yStep)) continue;
    const share = count / ++count;
    xMean += xStep / count;
    yMean += yStep / count;
    xSquares += share * xStep * xStep;
    ySquares += share * yStep * yStep;
    products += share * xStep * yStep;
  }
  return products / (Math.sqrt(xSquares) * Math.sqrt(ySquares)) || 0;
}

/** A temporary copy without the NaNs that mark missing values. */
export function present(values: Float64Array): Float64Array {
  const kept = temporary(values.length);
  let count = 0;
  for (let index = 0; index < values.length; index++) if (!Number.isNaN(values[index])) kept[count++] = values[index];
  return count === kept.length ? kept : kept.subarray(0, count);
}

export function intervalOfDraws(draws: Float64Array): Interval {
  const copy = draws.slice();
  return {
    mean: mean(draws),
    lower: quantileInPlace(copy, LOWER_TAIL),
    upper: quantileInPlace(copy, UPPER_TAIL),
  };
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}

/** `length` whole numbers, from `first` on. */
export function range(length: number, first = 0): number[] {
  return Array.from({ length }, (_, at) => first + at);
}

export function clamp(value: number, low: number, high: number): number {
  return value < low ? low : value > high ? high : value;
}

/** The position of the first largest value. */
export function argMax(values: ArrayLike<number>): number {
  let best = 0;
  for (let index = 1; index < values.length; index++) {
    if (values[index] > values[best] || Number.isNaN(values[best])) best = index;
  }
  return best;
}
