import { type Columns, rowCount } from '../numerics/columns.js';
import { addNumericalDerivatives } from '../numerics/finite-differences.js';
import type { Carry, ParametricForm, RowScores } from './model.js';
import { fromKernel } from './parts/kernel.js';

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
