// Estimates a segment's skew, mode and count origin. These only enable models, which must then win by evidence.
import { quantileOfSorted } from '../../numerics/quantiles.js';
import { present } from '../../numerics/statistics.js';
import type { Shape } from './filter.js';

/** A value with this share of the rows may have a probability of its own. */
const COMMON = 0.3;
/** One tail must reach this many times as far from the median as the other. */
const TAIL_RATIO = 1.4;
/** Counts with a larger mean are as good as normal. */
const LARGEST_MEAN_COUNT = 16;

function modeOf(sorted: Float64Array): number | null {
  let [mode, most] = [0, 0];
  for (let index = 0, from = 0; index < sorted.length; index++) {
    if (sorted[index] !== sorted[from]) from = index;
    if (index - from + 1 > most) [mode, most] = [sorted[index], index - from + 1];
  }
  return most > COMMON * sorted.length ? mode : null;
}

/** The bound of a three-parameter log-normal, by Stedinger's (1980) quantile estimator. No offset or unit affects it. */
function skewOf(sorted: Float64Array, resolution: number): Shape['skew'] {
  const tail = Math.max(0.002, 1 / sorted.length);
  const [low, middle, high] = [tail, 0.5, 1 - tail].map((share) => quantileOfSorted(sorted, share));
  const sign = high - middle >= middle - low ? 1 : -1;
  const [near, far] = sign > 0 ? [middle - low, high - middle] : [high - middle, middle - low];
  if (!(far > TAIL_RATIO * near)) return null;
  const beyond = Math.max((near * near) / (far - near), resolution / 2);
  return { bound: middle - sign * (near + beyond), sign };
}

export function fitShape(values: Float64Array, resolution: number): Omit<Shape, 'levels'> {
  const sorted = present(values).sort();
  const mode = modeOf(sorted);
  const others = mode === null ? sorted : sorted.filter((value) => value !== mode);
  const stepsTo = (value: number): number => (value - sorted[0]) / resolution;
  const isCounted =
    stepsTo(sorted[sorted.length >> 1]) < LARGEST_MEAN_COUNT &&
    sorted.every((value) => Math.abs(stepsTo(value) - Math.round(stepsTo(value))) < 0.01);
  return { skew: others.length > 4 ? skewOf(others, resolution) : null, mode, zero: isCounted ? sorted[0] : null };
}
