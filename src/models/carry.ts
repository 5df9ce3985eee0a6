import { type Columns, rowCount } from '../numerics/columns.js';
import { addNumericalDerivatives } from '../numerics/finite-differences.js';
import type { Random } from '../numerics/random.js';
import type { Component, ParametricForm, RowScores } from './model.js';
import { fromKernel } from './parts/kernel.js';

/** The likelihood of rows that depend on earlier ones. Each θ carries a state of its own from row to row. */
export interface Carry {
  start(theta: Float64Array): Float64Array;
  /**
   * The log likelihood of the rows from `from` on. `state` has seen those before, and is moved on in place. Row `from`
   * is the first in `scores`.
   */
  advance(theta: Float64Array, state: Float64Array, rows: Columns, from: number, scores?: RowScores): number;
  forecast(theta: Float64Array, state: Float64Array, row: readonly number[], random: Random): Component[][];
  /** Why rows that leave the history take something with them that later rows would need, if they do. */
  readonly forgetting?: string;
}

/** The likelihood half of a parametric form whose rows come in order, from their first on. */
export function fromCarry(
  dimension: number,
  carry: Carry,
): Pick<ParametricForm, keyof ReturnType<typeof fromKernel> | 'carry' | 'forecast' | 'slowDerivatives'> {
  const total = (theta: Float64Array, rows: Columns, scores?: RowScores): number =>
    carry.advance(theta, carry.start(theta), rows, 0, scores);
  return {
    ...fromKernel(dimension, (theta, rows, into, scores) => {
      if (into) addNumericalDerivatives((point) => total(point, rows), theta, rowCount(rows), into);
      return total(theta, rows, scores);
    }),
    carry,
    slowDerivatives: true,
    forecast: (theta, row, random) => carry.forecast(theta, carry.start(theta), row, random),
  };
}
