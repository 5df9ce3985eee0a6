import { z } from 'zod';
import { cholesky, logDeterminant, nearestCholesky, solveUpper } from '../../numerics/cholesky.js';
import { pickRows } from '../../numerics/columns.js';
import { gram } from '../../numerics/gram.js';
import { evaluateQuadratic, zeroQuadratic } from '../../numerics/quadratic.js';
import { LOG_TWO_PI } from '../../numerics/special.js';
import type { ModelContext } from '../context.js';
import type { OptionsOf, ParametricForm } from '../model.js';
import { normalPrior, positive } from './priors.js';
import type { Term } from './terms.js';

/** A column counts as dependent on those before it if they leave less than this share of its squares. */
const DEPENDENT = 1e-11;

/** The options that the generalised linear models share. */
export const coefficientOptions = {
  priorSd: positive.default(1).describe('prior standard deviation of each coefficient'),
  prior: z.enum(['independent', 'g']).optional().describe("g is Zellner's prior, worth one row, in place of priorSd"),
};

type CoefficientOptions = OptionsOf<typeof coefficientOptions>;

export function usesGPrior({ prior }: CoefficientOptions): boolean {
  return prior === 'g';
}

/** XᵀX / n over the sample. If that is singular, the independent prior's precision is added to it. */
function unitInformation(terms: readonly Term[], priorSd: number, context: ModelContext): Float64Array {
  const sample = context.sample();
  const all = terms.map((term) => term.values(sample));
  const complete = [...sample.position.keys()].filter((row) => all.every((column) => !Number.isNaN(column[row])));
  const precision = gram(pickRows(all, complete)).map((product) => product / Math.max(complete.length, 1));
  const diagonal = terms.map((_, at) => at * (terms.length + 1));
  const factor = cholesky(precision, terms.length);
  if (factor && diagonal.every((cell) => factor.lower[cell] ** 2 > DEPENDENT * precision[cell])) return precision;
  for (const cell of diagonal) precision[cell] += priorSd ** -2;
  return precision;
}

/** The prior of `blocks` vectors of coefficients, which are independent of one another. */
export function coefficientPrior(
  terms: readonly Term[],
  blocks: number,
  options: CoefficientOptions,
  context: ModelContext,
): Pick<ParametricForm, 'samplePrior' | 'logPrior'> {
  const { priorSd } = options;
  const count = terms.length;
  const dimension = blocks * count;
  if (!usesGPrior(options)) {
    return {
      samplePrior: (random) => random.normals(dimension).map((draw) => priorSd * draw),
      logPrior(theta, into) {
        let total = 0;
        for (let at = 0; at < dimension; at++) total += normalPrior(theta, at, 0, priorSd, into);
        return total;
      },
    };
  }
  const precision = unitInformation(terms, priorSd, context);
  const density = zeroQuadratic(new Float64Array(dimension));
  for (let row = 0; row < dimension; row++) {
    const own = row % count;
    density.curvature.set(precision.subarray(own * count, own * (count + 1) + 1), row * (dimension + 1) - own);
  }
  const factor = nearestCholesky(density.curvature, dimension);
  density.value = 0.5 * (logDeterminant(factor) - dimension * LOG_TWO_PI);
  return {
    samplePrior: (random) => solveUpper(factor, random.normals(dimension)),
    logPrior: (theta, into) => evaluateQuadratic(density, theta, into),
  };
}
