import { mapColumn, rowCount } from '../../../numerics/columns.js';
import { dot } from '../../../numerics/statistics.js';
import { componentInOwnUnits } from '../../component.js';
import type { ColumnProfile } from '../../context.js';
import type { ParametricForm } from '../../model.js';
import { linearPredictor } from '../kernel-algebra.js';
import { fromKernel } from '../kernel.js';
import { normalLikelihood } from '../normal-regression-form.js';
import { onEntries } from '../on-entries.js';
import { logVariancePrior, normalPrior, sampleLogVariance } from '../priors.js';
import type { SparseShape } from './scores.js';

/** One graph, for the samplers. θ is each series' coefficients in turn, and then the one log variance. */
export function graphForm(
  { width, sds, prior }: SparseShape,
  graph: readonly (readonly number[])[],
  columns: readonly ColumnProfile[],
  terms: readonly { name: string }[],
): ParametricForm {
  const regressors = graph.flat();
  const last = regressors.length;
  let next = 0;
  const equations = graph.map((parents, series) => {
    const places = [...parents.map(() => next++), last];
    return {
      places,
      likelihood: normalLikelihood(parents.length),
      own: (theta: Float64Array) => new Float64Array(places.map((place) => theta[place])),
      select: <Cell>(row: readonly Cell[]) => [row[series], ...parents.map((parent) => row[width + parent])],
    };
  });
  const names = [
    ...graph.flatMap((parents, series) => parents.map((parent) => `${columns[series].name}.${terms[parent].name}`)),
    'log variance',
  ];
  return {
    ...fromKernel(last + 1, (theta, rows, into, scores) => {
      const each = scores && { ...scores, logDensity: new Float64Array(rowCount(rows)) };
      scores?.logDensity.fill(0);
      return equations.reduce((total, { places, likelihood, own, select }) => {
        if (scores && each) {
          likelihood.scoreRows(own(theta), select(rows), each);
          each.logDensity.forEach((logDensity, row) => (scores.logDensity[row] += logDensity));
        }
        return total + onEntries((point, part) => likelihood.evaluate(point, select(rows), part), places)(theta, into);
      }, 0);
    }),
    names,
    samplePrior: (random) =>
      Float64Array.of(
        ...regressors.map((regressor) => sds[regressor] * random.normal()),
        sampleLogVariance(prior, random),
      ),
    logPrior: (theta, into) =>
      regressors.reduce(
        (total, regressor, at) => total + normalPrior(theta, at, 0, sds[regressor], into),
        logVariancePrior(theta, last, prior, into),
      ),
    guess(rows) {
      const squares = rows.slice(0, width).reduce((total, values) => total + dot(values, values), 2 * prior.rate);
      return new Float64Array(last + 1).fill(Math.log(squares / (width * rowCount(rows) + 2 * prior.shape)), last);
    },
    simulate: (theta, rows, random) =>
      equations.map(({ own, select }) =>
        mapColumn(
          linearPredictor(select(rows).slice(1), own(theta), rowCount(rows)),
          (mean) => mean + Math.exp(theta[last] / 2) * random.normal(),
        ),
      ),
    report: (theta) => names.map((name, at) => (at < last ? [name, theta[at]] : ['noiseSd', Math.exp(theta[at] / 2)])),
    forecast: (theta, row) =>
      equations.map(({ own, select }, series) => {
        const location = dot(select(row).slice(1), own(theta));
        return [componentInOwnUnits(columns[series], { location, scale: Math.exp(theta[last] / 2) })];
      }),
  };
}
