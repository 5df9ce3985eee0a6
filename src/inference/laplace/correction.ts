import { Matrix } from 'ml-matrix';
import { solveUpper } from '../../numerics/cholesky.js';
import { bufferedRows, type Columns, pickRows, rowCount } from '../../numerics/columns.js';
import { logMeanExp } from '../../numerics/log-space.js';
import { evaluateQuadratic, type Quadratic } from '../../numerics/quadratic.js';
import type { Random } from '../../numerics/random.js';
import { standardDeviation } from '../../numerics/statistics.js';
import { anneal, equallyWeighted, type Path } from '../anneal.js';
import { labellingWeight } from '../labellings.js';
import { splitParticles } from '../particles.js';
import type { Context } from '../sampler.js';
import { firstStepSize, sghmcMove, type Target } from '../sghmc.js';
import { effectiveSampleSize, logMeanVariance } from '../weights.js';
import { type Approximation, logPosterior } from './approximation.js';
import { addExpansions, evaluateExpansion, expandRows } from './expansion.js';

/** The importance correction: log(true evidence / Laplace evidence), counting all of a mixture's labellings. */
export interface Correction {
  readonly logRatio: number;
  readonly variance: number;
  readonly steps: number;
  /** The posterior is as good as Gaussian. */
  readonly close: boolean;
  /** The posterior was too far from Gaussian for the particles to bridge the gap. */
  readonly rough: boolean;
}

const PILOT_DRAWS = 16;
/** If the pilot draws' log weights have a standard deviation below this, no more draws are made. */
const CLOSE_FIT = 0.15;
const DEFAULT_PARTICLES = 96;
const TARGET_ESS_SHARE = 0.5;
const DEFAULT_MINI_BATCH = 500;
/** Annealing passes over the window many times, so it is kept for short ones. */
const MOST_ROWS_ANNEALED = 2048;
const MAXIMUM_STEPS = 12;
/** The weights' sample variance misses tails that no particle reached, so it is inflated and given a minimum. */
const VARIANCE_INFLATION = 3;
const UNSEEN_VARIANCE = 0.03 ** 2;

/** Antithetic draws from the Laplace Gaussian. Odd terms of the residual cancel within each pair. */
export function gaussianDraws({ mode, precision }: Approximation, count: number, random: Random): Float64Array {
  const size = mode.length;
  const draws = new Float64Array(2 * Math.ceil(count / 2) * size);
  for (let start = 0; start < draws.length; start += 2 * size) {
    const shift = solveUpper(precision, random.normals(size));
    for (let at = 0; at < size; at++) {
      draws[start + at] = mode[at] + shift[at];
      draws[start + size + at] = mode[at] - shift[at];
    }
  }
  return draws;
}

/** The log of the Laplace Gaussian, scaled to equal the unnormalised posterior at the mode. */
function gaussianOf({ mode, precision: { size, lower }, peak }: Approximation): Quadratic {
  const root = Matrix.from1DArray(size, size, lower);
  const curvature = new Float64Array(root.mmul(root.transpose()).to1DArray());
  return { anchor: mode, value: peak, gradient: new Float64Array(size), curvature };
}

interface ResidualPath extends Path {
  /** The increments, given the particles' log likelihoods over the window. */
  given(particles: Float64Array, likelihoods: Float64Array): Float64Array;
}

/** The annealing path from the Laplace Gaussian to the posterior with the window's true likelihood. */
function residualPath({ form, settings, random }: Context, laplace: Approximation, window: Columns): ResidualPath {
  const { dimension } = form;
  const gaussian = gaussianOf(laplace);
  const rest = logPosterior(form, laplace, () => 0);
  const labelling = labellingWeight(form, laplace.mode, laplace.precision);
  const given = (particles: Float64Array, likelihoods: Float64Array): Float64Array => {
    const points = splitParticles(particles, dimension);
    return likelihoods.map((value, index) => {
      const theta = points[index];
      return value + rest(theta) + labelling(theta) - evaluateQuadratic(gaussian, theta);
    });
  };

  const increments = (particles: Float64Array): Float64Array => given(particles, form.logLikelihood(particles, window));

  /** The window's expansion is the gradient's control variate: a mini-batch estimates only what it leaves over. */
  function target(temperature: number): Target {
    const positions = random.permutation(rowCount(window)).subarray(0, settings.miniBatchSize ?? DEFAULT_MINI_BATCH);
    const batch = pickRows(window, positions);
    const weight = rowCount(window) / positions.length;
    const sampled = expandRows(form, batch, laplace.windowExpansion.anchor);
    const control = addExpansions(form, laplace.windowExpansion, sampled, -weight);
    return {
      logDensities(particles) {
        const points = splitParticles(particles, dimension);
        return increments(particles).map(
          (value, index) => temperature * value + evaluateQuadratic(gaussian, points[index]),
        );
      },
      gradients(particles) {
        const gradients = new Float64Array(particles.length);
        form.logLikelihood(particles, batch, gradients);
        const points = splitParticles(particles, dimension);
        splitParticles(gradients, dimension).forEach((gradient, index) => {
          for (let at = 0; at < dimension; at++) gradient[at] *= weight;
          evaluateExpansion(form, control, points[index], { gradient });
          rest(points[index], { gradient });
          for (let at = 0; at < dimension; at++) gradient[at] *= temperature;
          evaluateQuadratic(gaussian, points[index], { gradient }, 1 - temperature);
        });
        return gradients;
      },
    };
  }

  let stepSize = firstStepSize(dimension);
  return {
    given,
    increments,
    move(particles, temperature) {
      for (let move = 0; move < 2 && temperature < 1; move++) {
        stepSize = sghmcMove(particles, target(temperature), laplace.precision, stepSize, settings, random);
      }
    },
  };
}

function inflated(variance: number): number {
  return VARIANCE_INFLATION * variance + UNSEEN_VARIANCE;
}

/** Estimates the correction with particles, spending only as much as the posterior's shape calls for. */
export function importanceCorrection(context: Context, laplace: Approximation): Correction {
  const { form, settings, random } = context;
  const window = bufferedRows(context.window);
  const path = residualPath(context, laplace, window);
  const weighed = (logWeights: Float64Array, close: boolean, more = 0): Correction => ({
    logRatio: logMeanExp(logWeights),
    variance: inflated(logMeanVariance(logWeights) + more),
    steps: 1,
    close,
    rough: false,
  });
  const pilot = gaussianDraws(laplace, PILOT_DRAWS, random);
  const likelihoods = form.logLikelihood(pilot, window);
  const pilotWeights = path.given(pilot, likelihoods);
  if (standardDeviation(pilotWeights) < CLOSE_FIT) return weighed(pilotWeights, true);

  const draws = gaussianDraws(laplace, settings.particles ?? DEFAULT_PARTICLES, random);
  const population = equallyWeighted(draws, form.dimension);
  const count = population.logWeights.length;
  const targetEss = Math.min(settings.targetEss ?? TARGET_ESS_SHARE * count, 0.99 * count);
  const anneals = !laplace.archive && rowCount(window) <= MOST_ROWS_ANNEALED;
  const suffices = (logWeights: Float64Array): boolean =>
    effectiveSampleSize(logWeights) >= (anneals ? targetEss : targetEss / 3);

  // Where only the prior is far from Gaussian, the window's expansion can stand in for a pass over its rows.
  const expandedLikelihoods = (particles: Float64Array): Float64Array =>
    Float64Array.from(splitParticles(particles, form.dimension), (theta) =>
      evaluateExpansion(form, laplace.windowExpansion, theta),
    );
  const errors = expandedLikelihoods(pilot).map((value, index) => likelihoods[index] - value);
  if (standardDeviation(errors) < CLOSE_FIT) {
    const offset = logMeanExp(errors);
    const logWeights = path.given(draws, expandedLikelihoods(draws)).map((value) => value + offset);
    if (suffices(logWeights)) return weighed(logWeights, false, logMeanVariance(errors));
  }
  if (anneals) {
    const schedule = { targetEss, resample: true, maximumSteps: MAXIMUM_STEPS };
    const { logRatio, variance, steps } = anneal(population, path, schedule, random);
    if (steps < MAXIMUM_STEPS) return { logRatio, variance: inflated(variance), steps, close: false, rough: false };
  } else {
    const logWeights = path.increments(draws);
    if (suffices(logWeights)) return weighed(logWeights, false);
  }
  // With so low an ESS the estimate would be worse than no correction, so only the labellings are counted.
  const logRatio = labellingWeight(form, laplace.mode, laplace.precision)(laplace.mode);
  return { logRatio, variance: form.dimension, steps: MAXIMUM_STEPS, close: false, rough: true };
}
