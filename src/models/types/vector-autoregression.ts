import { z } from 'zod';
import { componentInOwnUnits } from '../component.js';
import { type ColumnProfile, numeric } from '../context.js';
import { describing, type ExactForm, modelType } from '../model.js';
import { eachRow, linearLaw, regressionIntervals } from '../parts/conjugate-regression.js';
import { absorbWhole, type NormalWishart } from '../parts/normal-wishart.js';
import { positive } from '../parts/priors.js';
import { interceptTerm, lagTerms, prefixed, type Rescaling, rescalingsOf, trendTerm } from '../parts/terms.js';
import { varForm } from '../parts/var/form.js';
import { startConjugate, type VarShape } from '../parts/var/shape.js';

function exactVar(
  shape: VarShape,
  columns: readonly ColumnProfile[],
  rescalings: readonly Rescaling[][],
): ExactForm<NormalWishart> {
  const { width, count } = shape;
  return {
    start: () => startConjugate(shape),
    absorb: (posterior, rows, { logDensity, location, errors }) =>
      eachRow(rows, width, (cells, row) => {
        logDensity[row] = absorbWhole(posterior, cells, count);
        if (location) location[row] = rows[0][row] - cells[count];
        for (let series = 0; errors && series < width; series++) errors[series][row] = cells[count + series];
      }),
    posterior: (posterior) =>
      columns.flatMap((column, series) =>
        prefixed(column.name, regressionIntervals(posterior, rescalings[series], column, series)),
      ),
    forecast: (posterior, row) =>
      columns.map((column, series) => [componentInOwnUnits(column, linearLaw(posterior, row.slice(width), 1, series))]),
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
        ...describing(columns, terms, columns),
        leadRows: order,
        regressors: terms.filter((term) => term !== trendTerm),
        exact: shape.conjugateFrom === 0 ? exactVar(shape, columns, rescalings) : undefined,
        parametric: varForm(shape, columns, rescalings),
      },
    ];
  },
});
