import { z } from 'zod';
import { mapColumn } from '../../numerics/columns.js';
import { normalQuantile } from '../../numerics/distributions.js';
import { residualProduct } from '../../numerics/running-scatter.js';
import { clamp, type Interval, UPPER_TAIL } from '../../numerics/statistics.js';
import { componentInOwnUnits } from '../component.js';
import { type ColumnProfile, numeric } from '../context.js';
import { describing, type ExactForm, type Factor, modelType, type ParametricForm } from '../model.js';
import { linearLaw } from '../parts/conjugate-regression.js';
import { spreadInterval, studentInterval } from '../parts/intervals.js';
import { normalRegressionForm } from '../parts/normal-regression-form.js';
import { absorbPartial, absorbWhole, type NormalWishart, startNormalWishart } from '../parts/normal-wishart.js';
import { type NormalInverseGamma, normalInverseGammaOption } from '../parts/priors.js';
import { interceptTerm, rescalingsOf } from '../parts/terms.js';

/** Beyond this many columns, the pairs are too many to list. */
const MOST_COLUMNS_WITH_CORRELATIONS = 12;

/** By Fisher's normal approximation. */
function correlationInterval({ scatter, degrees }: NormalWishart, first: number, second: number): Interval {
  const spreads = Math.sqrt(residualProduct(scatter, 1, first, first) * residualProduct(scatter, 1, second, second));
  const mean = clamp(residualProduct(scatter, 1, first, second) / spreads, -1, 1);
  const reach = normalQuantile(UPPER_TAIL) / Math.sqrt(degrees);
  return { mean, lower: Math.tanh(Math.atanh(mean) - reach), upper: Math.tanh(Math.atanh(mean) + reach) };
}

function exactGaussian(columns: readonly ColumnProfile[], prior: NormalInverseGamma): ExactForm<NormalWishart> {
  const row = new Float64Array(columns.length + 1);
  return {
    start: () => startNormalWishart(columns.length, prior),
    absorb(posterior, rows, { logDensity, location }) {
      for (let position = 0; position < logDensity.length; position++) {
        let gaps = 0;
        row[0] = 1;
        for (let index = 0; index < rows.length; index++) {
          if (Number.isNaN((row[index + 1] = rows[index][position]))) gaps++;
        }
        if (location) location[position] = posterior.scatter.upper[1];
        if (gaps === 0) logDensity[position] = absorbWhole(posterior, row);
        else if (gaps < rows.length) logDensity[position] = absorbPartial(posterior, row);
      }
    },
    posterior: (posterior) =>
      columns.flatMap((column, index): [string, Interval][] => {
        const prefix = columns.length > 1 ? `${column.name}.` : '';
        const squares = residualProduct(posterior.scatter, 1, index + 1, index + 1) * column.scale ** 2;
        const earlier = columns.length <= MOST_COLUMNS_WITH_CORRELATIONS ? columns.slice(0, index) : [];
        return [
          [`${prefix}mean`, studentInterval(componentInOwnUnits(column, linearLaw(posterior, [1], 0, index)))],
          [`${prefix}sd`, spreadInterval(squares, posterior.degrees)],
          ...earlier.map((other, place): [string, Interval] => [
            `${prefix}correlation.${other.name}`,
            correlationInterval(posterior, place + 1, index + 1),
          ]),
        ];
      }),
    forecast: (posterior) =>
      columns.map((column, index) => [componentInOwnUnits(column, linearLaw(posterior, [1], 1, index))]),
  };
}

export function exactGaussianFactor(columns: readonly ColumnProfile[], prior: NormalInverseGamma): Factor {
  return { ...describing(columns), exact: exactGaussian(columns, prior) };
}

/** The same prior and likelihood, written as each column's regression on those before it (Bartlett's decomposition). */
function chainFactors(columns: readonly ColumnProfile[], prior: NormalInverseGamma): Factor[] {
  const centred = columns.map((column) => ({ ...column, centre: column.centre + column.scale * prior.mean }));
  return centred.map((response, index) => {
    const earlier = centred.slice(0, index);
    const precisions = [prior.strength, ...earlier.map(() => 2 * prior.rate)];
    const form = normalRegressionForm(response, rescalingsOf([interceptTerm, ...earlier], response), {
      laws: precisions.map((precision) => ({ mean: 0, sd: precision ** -0.5 })),
      prior: { shape: prior.shape + index / 2, rate: prior.rate },
    });
    // The first column's regression has nothing to regress on, so its parameters are the plain mean and spread.
    const report: ParametricForm['report'] = (theta) =>
      form.report(theta).map(([, value], at) => [at === 0 ? 'mean' : 'sd', value]);
    return {
      responses: [columns[index]],
      inputs: columns.slice(0, index),
      select(batch) {
        const shifted = (column: ColumnProfile): Float64Array =>
          mapColumn(batch.values[column.index], (value) => value - prior.mean);
        return [shifted(response), interceptTerm.values(batch), ...earlier.map(shifted)];
      },
      parametric: index > 0 ? form : { ...form, report },
    };
  });
}

export const gaussian = modelType({
  summary: 'Rows are independent draws from one multivariate normal.',
  engines: ['exact', 'sgais'],
  options: {
    prior: normalInverseGammaOption,
    independent: z.boolean().optional().describe('the columns are uncorrelated'),
  },
  factors({ prior, independent }, context) {
    const columns = numeric(context.responses);
    const groups = independent || columns.length === 0 ? columns.map((column) => [column]) : [columns];
    return groups.flatMap((group) =>
      context.engine === 'sgais' ? chainFactors(group, prior) : exactGaussianFactor(group, prior),
    );
  },
});
