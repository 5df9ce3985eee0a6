import type { ColumnProfile, Grid } from '../models/context.js';
import { mean, present, standardDeviation } from '../numerics/statistics.js';
import type { ColumnLayout } from '../records/layout.js';

/** The rows that settle the columns' kinds and, at each segment's start, their scales. */
export const WARM_UP_ROWS = 32;
/** With no more than this share of distinct values, a column is quantised or mostly one value. */
const MOST_DISTINCT = 0.6;

export function distinctValues(values: Float64Array): number[] {
  return [...new Set(present(values))];
}

export function repeats(values: Float64Array): boolean {
  return distinctValues(values).length < MOST_DISTINCT * present(values).length;
}

/** The grid that the values lie on, if they are counts or repeat a good deal. */
export function gridOf(values: Float64Array): Grid | null {
  const sorted = present(values).sort();
  const distinct = distinctValues(sorted);
  if (distinct.length === 0) return null;
  const gaps = distinct.slice(1).map((value, index) => value - distinct[index]);
  const smallestGap = gaps.reduce((a, b) => Math.min(a, b), Infinity);
  const whole = distinct.every((value) => Number.isInteger(value) && value >= 0 && value < 1e9);
  if (whole && (!repeats(values) || gaps.length === 0 || smallestGap === 1))
    return { origin: 0, step: 1, counts: true };
  if (!repeats(values)) return null;
  const origin = sorted[sorted.length >> 1];
  return { origin, step: gaps.length > 0 ? smallestGap : 1e-3 * Math.abs(origin), counts: false };
}

export interface Profiling {
  readonly standardize: boolean;
  /** Some candidate gives probabilities to exact values. */
  readonly discrete: boolean;
  /** Some candidate takes this column's values as classes. */
  readonly classes: boolean;
}

export function profileColumn(
  { name, kind }: ColumnLayout,
  index: number,
  warmUp: Float64Array,
  profiling: Profiling,
): ColumnProfile {
  const category = kind === 'category';
  const values = present(warmUp);
  const levels = category || profiling.classes ? distinctValues(values) : [];
  const grid = profiling.discrete && !category ? gridOf(values) : null;
  if (category || !profiling.standardize || values.length === 0)
    return { name, index, category, centre: 0, scale: 1, grid, levels };
  const centre = mean(values);
  const varies = values.some((value) => value !== values[0]);
  const scale = Math.max((varies && standardDeviation(values)) || Math.abs(centre) || 1, 1e-100);
  return { name, index, category, centre, scale, grid, levels };
}
