import { type Columns, rowCount } from '../../numerics/columns.js';
import { addNumericalDerivatives } from '../../numerics/finite-differences.js';
import type { ParametricForm, Recurrence, RowScores } from '../model.js';
import { fromKernel, type Likelihood } from './kernel.js';

/** The likelihood half of a parametric form whose rows come in order, from their first on. */
export function fromRecurrence(
  dimension: number,
  recurrence: Recurrence,
): Likelihood & Pick<ParametricForm, 'recurrence' | 'forecast' | 'numericalDerivatives'> {
  const total = (theta: Float64Array, rows: Columns, scores?: RowScores): number =>
    recurrence.advance(theta, recurrence.start(theta), rows, 0, scores);
  return {
    ...fromKernel(dimension, (theta, rows, into, scores) => {
      if (into) addNumericalDerivatives((point) => total(point, rows), theta, rowCount(rows), into);
      return total(theta, rows, scores);
    }),
    recurrence,
    numericalDerivatives: true,
    forecast: (theta, row, random) => recurrence.forecast(theta, recurrence.start(theta), row, random),
  };
}
