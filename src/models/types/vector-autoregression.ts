import { z } from 'zod';
import { decorrelate, fittedCoefficients, residualProduct } from '../../numerics/running-scatter.js';
import { dot, type Interval } from '../../numerics/statistics.js';
import { type Component, componentInOwnUnits } from '../component.js';
import { type ColumnProfile, numeric } from '../context.js';
import { type ExactForm, modelType } from '../model.js';
import { spreadInterval, studentInterval } from '../parts/intervals.js';
import { absorbWhole, type NormalWishart } from '../parts/normal-wishart.js';
import { positive } from '../parts/priors.js';
import { interceptTerm, lagTerms, type Rescaling, rescalingsOf, trendTerm } from '../parts/terms.js';
import { eachRow, startConjugate } from '../parts/var/conjugate.js';
import { varForm } from '../parts/var/form.js';
import type { VarShape } from '../parts/var/shape.js';

function exactVar(
  shape: VarShape,
  columns: readonly ColumnProfile[],
  rescalings: readonly Rescaling[][],
): ExactForm<NormalWishart> {
  const { width, count } = shape;
  const squaresOf = ({ scatter }: NormalWishart, series: number): number =>
    residualProduct(scatter, count, count + series, count + series);
  /** The Student-t law of a weighted sum of one series' coefficients, plus `noise` times its noise variance. */
  function law(posterior: NormalWishart, series: number, weights: ArrayLike<number>, noise: number): Component {
    const { scatter, degrees } = posterior;
    const row = new Float64Array(scatter.size);
    row.set(weights);
    const variance = (squaresOf(posterior, series) / degrees) * (noise + decorrelate(scatter, row, 0, count));
    const location = dot(fittedCoefficients(scatter, count, count + series), weights);
    return { weight: 1, location, scale: Math.sqrt(variance), degrees };
  }
  return {
    start: () => startConjugate(shape),
    absorb: (posterior, rows, { logDensity, location, errors }) =>
      eachRow(shape, rows, (cells, row) => {
        logDensity[row] = absorbWhole(posterior, cells, count);
        if (location) location[row] = rows[0][row] - cells[count];
        for (let series = 0; errors && series < width; series++) errors[series][row] = cells[count + series];
      }),
    posterior: (posterior) =>
      columns.flatMap(({ name, scale }, series): [string, Interval][] => [
        ...rescalings[series].map((each): [string, Interval] => {
          const own = law(posterior, series, each.weights, 0);
          return [`${name}.${each.name}`, studentInterval({ ...own, location: each.offset + own.location })];
        }),
        [`${name}.noiseSd`, spreadInterval(squaresOf(posterior, series) * scale ** 2, posterior.degrees)],
      ]),
    forecast: (posterior, row) =>
      columns.map((column, series) => [componentInOwnUnits(column, law(posterior, series, row.slice(width), 1))]),
  };
}

export const vectorAutoregression = modelType({
  summary: "Each column is a linear function of every column's last values, plus correlated normal noise.",
  engines: ['exact', 'sgais'],
  options: {
    order: z.int().min(1).max(24).default(1).describe('how many earlier rows each row depends on'),
    prior: z
      .enum(['conjugate', 'independent'])
      .default('conjugate')
      .describe('conjugate states the sds in units of the noise'),
    trend: z.boolean().default(false).describe('the departures from a straight line follow the autoregression'),
    ownLag: z.number().default(0).describe("prior mean of each column's weight on its own last value; 1 for levels"),
    lagSd: positive.default(1).describe('prior standard deviation of a weight at lag 1; at lag l it is l times less'),
    interceptSd: positive.default(10).describe('that of the constant, or of the line and its slope per 100 rows'),
    noiseScale: positive.default(0.2).describe('of the inverse-Wishart prior on the noise: its mean variance'),
  },
  factors({ order, prior, trend, ownLag, lagSd, interceptSd, noiseScale }, context) {
    const columns = numeric(context.responses);
    const width = columns.length;
    if (width === 0) return [];
    const fixed = trend ? [interceptTerm, trendTerm] : [interceptTerm];
    const terms = [...fixed, ...lagTerms(columns, order)];
    const count = terms.length;
    const means = new Float64Array(count * width);
    for (let series = 0; series < width; series++) means[(fixed.length + series) * width + series] = ownLag;
    const shape: VarShape = {
      width,
      count,
      fixed: fixed.length,
      means,
      sds: terms.map((_, at) => (at < fixed.length ? interceptSd : lagSd / Math.ceil((at - fixed.length + 1) / width))),
      conjugateFrom: prior === 'independent' ? count : trend ? fixed.length : 0,
      noise: { size: width, scale: noiseScale, degrees: width + 2, first: count * width },
    };
    const rescalings = columns.map((column) => rescalingsOf(terms, column));
    return [
      {
        responses: columns,
        inputs: columns,
        leadRows: order,
        regressors: terms.filter((term) => term !== trendTerm),
        select: (batch) => [
          ...columns.map(({ index }) => batch.values[index]),
          ...terms.map((term) => term.values(batch)),
        ],
        exact: shape.conjugateFrom === 0 ? exactVar(shape, columns, rescalings) : undefined,
        parametric: varForm(shape, columns, rescalings),
      },
    ];
  },
});
