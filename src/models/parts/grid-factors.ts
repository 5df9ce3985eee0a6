import { mapColumn } from '../../numerics/columns.js';
import { type ColumnProfile, type Grid, inOwnUnits, type ModelContext, numeric } from '../context.js';
import type { ExactForm, Factor } from '../model.js';
import { exactGaussianFactor } from '../types/gaussian.js';
import { normalInverseGammaOption } from './priors.js';

/**
 * A factor for each numeric column: the form that `formOf` gives for its grid, or else a normal. The form sees how
 * many steps each value lies from the origin, and its probabilities are turned into densities here.
 */
export function gridFactors<State>(
  context: ModelContext,
  formOf: (column: ColumnProfile, grid: Grid) => ExactForm<State> | null,
): Factor[] {
  return numeric(context.responses).map((column): Factor => {
    const { grid } = column;
    const form = grid && formOf(column, grid);
    if (!grid || !form) return exactGaussianFactor([column], normalInverseGammaOption.parse({}));
    const logStep = Math.log(grid.step / column.scale);
    const stepsOf = (value: number): number => Math.round((inOwnUnits(column, value) - grid.origin) / grid.step);
    const exact: ExactForm<State> = {
      ...form,
      absorb(state, rows, scores) {
        form.absorb(state, rows, scores);
        const { logDensity, location } = scores;
        for (let row = 0; row < logDensity.length; row++) {
          if (!Number.isNaN(rows[0][row])) logDensity[row] -= logStep;
          if (location) location[row] = (grid.origin + grid.step * location[row] - column.centre) / column.scale;
        }
      },
    };
    return {
      responses: [column],
      inputs: [],
      select: (batch) => [mapColumn(batch.values[column.index], stepsOf)],
      exact,
    };
  });
}
