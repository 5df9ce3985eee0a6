import { z } from 'zod';
import { solveUpper } from '../../numerics/cholesky.js';
import type { Columns } from '../../numerics/columns.js';
import { dot } from '../../numerics/statistics.js';
import type { ColumnProfile } from '../context.js';
import { modelType, type ParametricForm } from '../model.js';
import { countRows, drawCounts, exposureOption, poissonForecast } from '../parts/counts.js';
import { groupColumn, groupedRecurrence, groupOption, groupsOf, predictRow } from '../parts/groups/grouped.js';
import { effectIntegrator, type GroupTerms } from '../parts/groups/random-effects.js';
import { normalPrior, positive } from '../parts/priors.js';
import { fromRecurrence } from '../parts/recurrence.js';
import { numericTarget } from '../parts/regression.js';
import { columnTerms, interceptTerm, regressionTerms, rescaled, rescalingsOf, type Term } from '../parts/terms.js';
import {
  precisionFactor,
  sampleWishart,
  standardDeviations,
  triangle,
  type Wishart,
  wishartPrior,
} from '../parts/wishart.js';
import { guessLogLinear } from './poisson-regression.js';

/** The quadrature has five nodes for each, in every combination. */
const MOST_SLOPES = 2;

/**
 * θ is the coefficients of all the terms, and then the precision of a group's own departures from the first `size` of
 * them. The rows are the counts, −log count!, the log exposure, the features and the group.
 */
function panelForm(response: ColumnProfile, terms: readonly Term[], priorSd: number, effects: Wishart): ParametricForm {
  const { size } = effects;
  const count = terms.length;
  const rescalings = rescalingsOf(terms);
  const integrate = effectIntegrator(size);
  const featuresOf = (rows: Columns): Columns => rows.slice(3, -1);
  const recurrence = groupedRecurrence(
    (theta, rows) => {
      const [[counts, constants, offsets], features] = [rows, featuresOf(rows)];
      const prior = precisionFactor(effects, theta);
      const logMean = (row: number): number => offsets[row] + predictRow(features, theta, row);
      return {
        location: (row) => (Math.exp(Math.min(logMean(row), 200)) - response.centre) / response.scale,
        logLikelihood(members, known) {
          const group: GroupTerms = { linear: new Float64Array(size), terms: [] };
          let total = 0;
          for (let member = 0; member < known; member++) {
            const row = members[member];
            const eta = logMean(row);
            total += constants[row] + counts[row] * eta;
            const last = group.terms.at(-1);
            let isAlike = last !== undefined;
            for (let at = 0; at < size; at++) {
              group.linear[at] += counts[row] * features[at][row];
              isAlike &&= last?.loading[at] === features[at][row];
            }
            if (last && isAlike) last.mass += Math.exp(eta);
            else
              group.terms.push({
                loading: new Float64Array(size).map((_, at) => features[at][row]),
                mass: Math.exp(eta),
              });
          }
          return total + integrate(group, prior);
        },
      };
    },
    (theta, _, [, , offset, ...rest], random) => {
      const own = solveUpper(precisionFactor(effects, theta), random.normals(size));
      return [poissonForecast(offset + dot(rest.slice(0, count), theta) + dot(own, rest))];
    },
  );
  return {
    ...fromRecurrence(count + triangle(size), recurrence),
    rowCost: 300 + 25 * 5 ** size,
    samplePrior: (random) =>
      Float64Array.of(...terms.map(() => priorSd * random.normal()), ...sampleWishart(effects, random)),
    logPrior(theta, into) {
      let total = wishartPrior(effects, theta, into);
      for (let at = 0; at < count; at++) total += normalPrior(theta, at, 0, priorSd, into);
      return total;
    },
    guess: (rows) => Float64Array.of(...guessLogLinear(rows, featuresOf(rows)), ...new Float64Array(triangle(size))),
    simulate(theta, rows, random) {
      const [logMeans, features] = [rows[2].slice(), featuresOf(rows)];
      for (const members of groupsOf(rows)) {
        const own = solveUpper(precisionFactor(effects, theta), random.normals(size));
        for (const row of members)
          logMeans[row] += predictRow(features, theta, row) + predictRow(features.slice(0, size), own, row);
      }
      return drawCounts(logMeans, random);
    },
    report: (theta) => [
      ...rescaled(rescalings, theta),
      ...standardDeviations(effects, theta).map((sd, at): [string, number] => [
        `${terms[at].name}.groupSd`,
        sd / terms[at].scale,
      ]),
    ],
  };
}

export const poissonPanel = modelType({
  summary: 'A Poisson regression in which each group has an intercept, and perhaps slopes, of its own.',
  engines: ['sgais'],
  inputs: 'required',
  discrete: true,
  roles: ({ group, exposure, slopes }) => [group, exposure, ...slopes],
  labels: ({ group }) => [group],
  options: {
    group: groupOption,
    exposure: exposureOption,
    slopes: z
      .array(z.string())
      .max(MOST_SLOPES)
      .default([])
      .describe('numeric inputs whose coefficients differ by group'),
    priorSd: positive.default(10).describe('prior standard deviation of each coefficient'),
    effectScale: positive.default(1).describe("of the inverse-Wishart prior on the groups' covariance"),
  },
  factors(options, context) {
    const response = numericTarget(context);
    const [group, exposure] = [context.column(options.group), context.numericColumn(options.exposure)];
    const slopes = options.slopes.flatMap((name) => context.numericColumn(name) ?? []);
    const terms = [
      interceptTerm,
      ...slopes.flatMap((slope) => columnTerms(slope, context)),
      ...regressionTerms(context, false),
    ];
    const size = 1 + slopes.length;
    const effects = { size, scale: options.effectScale, degrees: size + 2, first: terms.length };
    return [
      {
        responses: [response],
        inputs: [...context.inputs, ...slopes, ...[group ?? [], exposure ?? []].flat()],
        raw: true,
        select: (batch) => [...countRows(batch, response, terms, exposure), groupColumn(batch, group)],
        parametric: panelForm(response, terms, options.priorSd, effects),
      },
    ];
  },
});
