import { logPriorOf } from '../inference/densities.js';
import { joinParticles } from '../inference/particles.js';
import type { ParametricForm } from '../models/model.js';
import { type Columns, rowCount, sliceRows } from '../numerics/columns.js';
import { addCurvatureFromGradient, addNumericalDerivatives, differenceSteps } from '../numerics/finite-differences.js';
import { expand, type Smooth, zeroQuadratic } from '../numerics/quadratic.js';
import { quantileOfSorted } from '../numerics/quantiles.js';
import type { Random } from '../numerics/random.js';
import { LOG_TWO_PI } from '../numerics/special.js';
import { mean, sum, variance } from '../numerics/statistics.js';

/** Each check returns what is wrong, or null. */
export type Problem = string | null;

const DRAWS = 4000;
const ROWS_SIMULATED = 8;
const RELATIVE_TOLERANCE = 1e-3;
/** In standard errors: a sound model fails about once in a million checks. */
const STATISTICAL_TOLERANCE = 5;

function differ(given: ArrayLike<number>, expected: ArrayLike<number>, tolerance: number): number {
  const size = Math.max(1, ...Array.from(expected, Math.abs));
  return Array.from(expected).findIndex((value, index) => !(Math.abs(given[index] - value) <= tolerance * size));
}

export function checkDerivatives(smooth: Smooth, theta: Float64Array, terms: number): Problem {
  const given = expand(smooth, theta);
  const numerical = zeroQuadratic(theta);
  addNumericalDerivatives(smooth, theta, terms, { gradient: numerical.gradient });
  const wrong = differ(given.gradient, numerical.gradient, RELATIVE_TOLERANCE);
  if (wrong >= 0)
    return `the derivative by parameter ${wrong} is ${given.gradient[wrong]}, but differences give ${numerical.gradient[wrong]}`;

  const gradientAt = (point: Float64Array): Float64Array => expand(smooth, point).gradient;
  addCurvatureFromGradient(gradientAt, theta, differenceSteps(smooth, theta, terms), numerical.curvature);
  const cell = differ(given.curvature, numerical.curvature, RELATIVE_TOLERANCE);
  if (cell < 0) return null;
  const [row, column] = [Math.floor(cell / theta.length), cell % theta.length];
  return `the second derivative by parameters ${row} and ${column} is ${-given.curvature[cell]}, but differences give ${-numerical.curvature[cell]}`;
}

/** The likelihood of many particles at once, of one, and of one row by row must all agree. */
export function checkBatches(form: ParametricForm, points: readonly Float64Array[], rows: Columns): Problem {
  const together = form.logLikelihood(joinParticles(points), rows);
  const apart = points.map((theta) => {
    const logDensity = new Float64Array(rowCount(rows));
    form.scoreRows(theta, rows, { logDensity });
    return sum(logDensity);
  });
  return differ(together, apart, 1e-9) < 0 ? null : "a batch's log likelihood is not the sum of its rows'";
}

/** The first entry whose mean over `scores` is too far from 0. */
function biasedEntry(scores: readonly Float64Array[]): number {
  return scores[0].findIndex((_, index) => {
    const values = scores.map((score) => score[index]);
    return !(Math.abs(mean(values)) <= STATISTICAL_TOLERANCE * Math.sqrt(variance(values) / values.length) + 1e-6);
  });
}

/** Measures the prior's integral by bridge sampling between its own draws and those of a normal fitted to them. */
export function checkPrior(form: ParametricForm, random: Random): Problem {
  const draws = Array.from({ length: DRAWS }, () => form.samplePrior(random));
  if (!draws.every((theta) => Number.isFinite(form.logPrior(theta))))
    return 'a draw from the prior has no finite density';
  const biased = biasedEntry(draws.map((theta) => expand(logPriorOf(form), theta).gradient));
  if (biased >= 0) return `the draws of parameter ${biased} do not follow the prior's density`;

  const normals = Array.from(draws[0], (_, index) => {
    const sorted = Float64Array.from(draws, (theta) => theta[index]).sort();
    const [low, centre, high] = [0.16, 0.5, 0.84].map((share) => quantileOfSorted(sorted, share));
    return { centre, spread: (high - low) / 2 };
  });
  const ratioAt = (theta: Float64Array): number => {
    const terms = normals.map(
      ({ centre, spread }, index) => Math.log(spread) + 0.5 * (LOG_TWO_PI + ((theta[index] - centre) / spread) ** 2),
    );
    return Math.exp(form.logPrior(theta) + sum(terms)) || 0;
  };
  const own = draws.map(ratioAt);
  const fitted = draws.map(() =>
    ratioAt(Float64Array.from(normals, ({ centre, spread }) => centre + spread * random.normal())),
  );
  let [integral, error] = [1, 0];
  for (let round = 0; round < 30; round++) {
    const sides = [fitted.map((ratio) => 1 / (1 + integral / ratio)), own.map((ratio) => 1 / (ratio + integral))];
    integral = mean(sides[0]) / mean(sides[1]);
    error = Math.sqrt(sum(sides.map((side) => variance(side) / mean(side) ** 2)) / DRAWS);
  }
  return Math.abs(Math.log(integral)) < STATISTICAL_TOLERANCE * error + 0.01
    ? null
    : `the prior integrates to about ${integral.toPrecision(3)}`;
}

/** A normalised likelihood's gradient has mean 0 over its own simulations. `rows` supply the inputs. */
export function checkSimulation(form: ParametricForm, theta: Float64Array, rows: Columns, random: Random): Problem {
  const inputs = sliceRows(rows, 0, ROWS_SIMULATED);
  const scores = Array.from({ length: DRAWS / 4 }, () => {
    const responses = form.simulate?.(theta, inputs, random) ?? [];
    const gradient = new Float64Array(theta.length);
    form.evaluate(theta, [...responses, ...inputs.slice(responses.length)], { gradient });
    return gradient;
  });
  const biased = biasedEntry(scores);
  return biased < 0
    ? null
    : `simulate and logLikelihood disagree on ${form.names?.[biased] ?? `parameter ${biased}`}; is a term of the density left out?`;
}
