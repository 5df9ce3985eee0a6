import { studentCdf, studentLogDensity } from '../../numerics/distributions.js';
import { componentInOwnUnits, pointMass } from '../component.js';
import type { ColumnProfile, Grid } from '../context.js';
import { type ExactForm, modelType } from '../model.js';
import { absorbRow, linearLaw, type RegressionPosterior, startRegression } from '../parts/conjugate-regression.js';
import { gridFactors } from '../parts/grid-factors.js';
import { shareInterval } from '../parts/intervals.js';

/** The values remembered. Later ones count as fresh however often they come. */
const MOST_VALUES = 64;
/** Vague, on the scale of the warm-up rows. */
const FRESH_PRIOR = { priorSd: 3, prior: { shape: 1, rate: 1 } };

export interface Repeats {
  /** In steps from the grid's origin. */
  readonly values: number[];
  readonly counts: number[];
  /** The sum of `counts`. */
  remembered: number;
  rows: number;
  freshRows: number;
  /** The normal from which fresh values come. */
  readonly fresh: RegressionPosterior;
  /** The sum of all the values. */
  total: number;
}

function freshShare({ rows, freshRows }: Repeats): number {
  return rows === 0 ? 1 : (freshRows + 0.5) / (rows + 1);
}

/** A value is either a repeat, chosen in proportion to its count, or fresh. The share of fresh ones is learned. */
function exactRepeats(column: ColumnProfile, { origin, step }: Grid): ExactForm<Repeats> {
  const width = step / column.scale;
  const standardised = (steps: number): number => (origin - column.centre) / column.scale + steps * width;
  const row = new Float64Array(2);

  function freshLogProbability(state: Repeats, steps: number): number {
    const { location, scale, degrees } = linearLaw(state.fresh, [1], 1);
    const distance = Math.abs(standardised(steps) - location) / scale;
    const half = width / scale / 2;
    const byDensity = studentLogDensity(distance, degrees) + Math.log(2 * half);
    if (half < 0.1 || half < 1e-6 * distance || byDensity < -500) return byDensity;
    return Math.log(studentCdf(half - distance, degrees) - studentCdf(-half - distance, degrees));
  }

  function absorbValue(state: Repeats, steps: number): number {
    const { values, counts } = state;
    const share = freshShare(state);
    const known = values.indexOf(steps);
    state.rows++;
    state.total += steps;
    if (known >= 0) return Math.log(((1 - share) * counts[known]++) / state.remembered++);
    const logProbability = Math.log(share) + freshLogProbability(state, steps);
    row.set([1, standardised(steps)]);
    absorbRow(state.fresh, row);
    state.freshRows++;
    if (values.length < MOST_VALUES) {
      values.push(steps);
      counts.push(1);
      state.remembered++;
    }
    return logProbability;
  }

  return {
    start: () => ({
      values: [],
      counts: [],
      remembered: 0,
      rows: 0,
      freshRows: 0,
      total: 0,
      fresh: startRegression(1, FRESH_PRIOR),
    }),
    absorb(state, [steps], { logDensity, location }) {
      for (let position = 0; position < steps.length; position++) {
        if (Number.isNaN(steps[position])) continue;
        if (location) location[position] = state.total / Math.max(state.rows, 1);
        logDensity[position] = absorbValue(state, steps[position]);
      }
    },
    posterior: ({ rows, freshRows }) => [['freshShare', shareInterval(freshRows + 0.5, rows + 1)]],
    forecast(state) {
      const share = freshShare(state);
      const fresh = componentInOwnUnits(column, { ...linearLaw(state.fresh, [1], 1), weight: share });
      const repeats = state.values.map((steps, index) =>
        pointMass(origin + steps * step, ((1 - share) * state.counts[index]) / state.remembered),
      );
      return [[fresh, ...repeats]];
    },
  };
}

export const repeatedValues = modelType({
  summary: 'Each mostly-zero or quantised column returns to values it has had. Other numeric columns are normal.',
  engines: ['exact'],
  discrete: true,
  options: {},
  factors: (_, context) => gridFactors(context, exactRepeats),
});
