import { z } from 'zod';
import { ConfigurationError } from '../../errors.js';
import { rowCount } from '../../numerics/columns.js';
import { LOG_TWO_PI } from '../../numerics/special.js';
import { dot, range } from '../../numerics/statistics.js';
import { resolveName } from '../../records/resolve-name.js';
import { listSome, quote } from '../../records/text.js';
import { componentInOwnUnits } from '../component.js';
import { type ColumnProfile, numeric } from '../context.js';
import { describing, type ExactForm, modelType } from '../model.js';
import { indicatorInterval } from '../parts/intervals.js';
import { positive, variancePriorOption } from '../parts/priors.js';
import { interceptOption } from '../parts/regression.js';
import { graphForm } from '../parts/sparse/form.js';
import { type Graphs, weighGraphs } from '../parts/sparse/graphs.js';
import { type SparseShape, type Sums, variationalScore } from '../parts/sparse/scores.js';
import { interceptTerm, lagTerms } from '../parts/terms.js';

const INTERCEPT_SD = 10;

export interface SparseState extends Sums {
  /** As of the last batch: the most probable graph's coefficients and variance, and each edge's probability. */
  coefficients: Float64Array[];
  variance: number;
  edges: [name: string, probability: number][];
}

/** The evidence comes from the cross products. Rows are scored, for the detector, by the last batch's best graph. */
function exactSparse(
  shape: SparseShape,
  graphs: Graphs,
  columns: readonly ColumnProfile[],
  isVariational: boolean,
): ExactForm<SparseState> {
  const { width, count, fixed } = shape;
  const size = count + width;
  const cells = new Float64Array(size);
  return {
    start: () => ({
      products: new Float64Array(size * size),
      rows: 0,
      coefficients: columns.map(() => new Float64Array(count)),
      variance: 1,
      edges: [],
    }),
    absorb(state, rows, { logDensity, location, errors }) {
      const constant = -0.5 * width * (LOG_TWO_PI + Math.log(state.variance));
      for (let row = 0; row < rowCount(rows); row++) {
        if (Number.isNaN(rows[0][row])) continue;
        for (let at = 0; at < size; at++) cells[at] = rows[(at + width) % size][row];
        logDensity[row] = constant;
        for (let series = 0; series < width; series++) {
          const mean = dot(state.coefficients[series], cells);
          logDensity[row] -= (0.5 * (cells[count + series] - mean) ** 2) / state.variance;
          if (location) location[row] = mean;
          if (errors) errors[series][row] = cells[count + series] - mean;
        }
        for (let first = 0; first < size; first++) {
          for (let second = 0; second <= first; second++)
            state.products[first * size + second] += cells[first] * cells[second];
        }
        state.rows++;
      }
    },
    totalEvidence(state) {
      if (state.rows === 0) return { logEvidence: 0, variance: 0 };
      const { logEvidence, variance, noiseVariance, best, probabilities } = weighGraphs(shape, state, graphs);
      state.variance = noiseVariance;
      state.coefficients = best.map((equation) => equation.coefficients(noiseVariance));
      if ('edgeProbability' in graphs) {
        state.edges = columns.flatMap((source, from) =>
          columns.map(({ name }, series): [string, number] => [
            `${source.name} -> ${name}`,
            probabilities[series][fixed + from],
          ]),
        );
        return { logEvidence, variance, probabilities: Object.fromEntries(state.edges) };
      }
      const variational = variationalScore(shape, state.rows, best);
      return isVariational
        ? { logEvidence: variational, variance }
        : { logEvidence, variance, alternatives: { variational } };
    },
    posterior: ({ edges }) => edges.map(([name, probability]) => [name, indicatorInterval(probability)]),
    forecast: ({ coefficients, variance }, row) =>
      columns.map((column, series) => {
        const location = dot(coefficients[series], row.slice(width));
        return [componentInOwnUnits(column, { location, scale: Math.sqrt(variance) })];
      }),
  };
}

/** By series, the regressors that the edges give it, after the fixed ones. */
function parentsOf(edges: readonly string[], columns: readonly ColumnProfile[], fixed: number): number[][] {
  const names = columns.map(({ name }) => name);
  const pairs = edges.map((edge) => {
    const ends = edge.split('->').map((end) => names.indexOf(resolveName(end.trim(), names) ?? ''));
    if (ends.length === 2 && !ends.includes(-1)) return ends;
    throw new ConfigurationError(`edges: ${quote(edge)} is not "from -> to" for two of ${listSome(names.map(quote))}`);
  });
  const regressors = range(fixed + names.length);
  return names.map((_, series) =>
    regressors.filter((at) => at < fixed || pairs.some(([from, to]) => from === at - fixed && to === series)),
  );
}

/** After Houghton (2009). */
export const sparseVar = modelType({
  summary:
    "Which series drives which: each depends on some of the others' last values, with one noise variance for all.",
  engines: ['exact'],
  options: {
    edges: z.array(z.string()).optional().describe('one graph, as a list of "from -> to"; by default all are weighed'),
    edgeProbability: z
      .number()
      .gt(0)
      .lt(1)
      .optional()
      .describe('prior probability of each edge; by default 1 / series'),
    score: z.enum(['exact', 'variational']).default('exact').describe('variational, with edges, is a lower bound'),
    intercept: interceptOption,
    priorSd: positive.default(Math.SQRT1_2).describe("prior standard deviation of an edge's weight"),
    prior: variancePriorOption(0.001),
  },
  factors({ edges, edgeProbability, score, intercept, priorSd, prior }, context) {
    const columns = numeric(context.responses);
    const width = columns.length;
    if (width === 0) return [];
    if (score === 'variational' && !edges)
      throw new ConfigurationError('score: variational needs edges, as it scores one graph');
    const terms = [...(intercept ? [interceptTerm] : []), ...lagTerms(columns, 1)];
    const fixed = Number(intercept);
    const shape = {
      width,
      count: terms.length,
      fixed,
      prior,
      sds: terms.map((_, at) => (at < fixed ? INTERCEPT_SD : priorSd)),
    };
    const parents = edges && parentsOf(edges, columns, fixed);
    const graphs = parents ? { parents } : { edgeProbability: edgeProbability ?? 1 / Math.max(width, 2) };
    return [
      {
        ...describing(columns, terms, columns),
        leadRows: 1,
        regressors: terms,
        exact: exactSparse(shape, graphs, columns, score === 'variational'),
        parametric: parents && graphForm(shape, parents, columns, terms),
      },
    ];
  },
});
