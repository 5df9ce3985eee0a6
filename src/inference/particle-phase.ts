import type { ParametricForm } from '../models/model.js';
import { type Cholesky, inverse, nearestCholesky } from '../numerics/cholesky.js';
import {
  appendRows,
  bufferedRows,
  type Columns,
  emptyBuffer,
  pickRows,
  rowCount,
  sliceRows,
} from '../numerics/columns.js';
import { logMeanExp, softmax } from '../numerics/log-space.js';
import { withTemporaries } from '../numerics/pool.js';
import type { Random } from '../numerics/random.js';
import { clamp, mean } from '../numerics/statistics.js';
import { anneal, equallyWeighted, type Path } from './anneal.js';
import { joinParticles, priorParticles, resample, splitParticles, thin } from './particles.js';
import type { Context } from './sampler.js';
import type { Tuning } from './settings.js';
import { firstStepSize, sghmcMove, type Target } from './sghmc.js';
import { logMeanVariance } from './weights.js';

/** The posterior as equally weighted particles, for the first rows of a form that may have several modes. */
export interface ParticlePhase {
  particles: Float64Array;
  logEvidence: number;
  variance: number;
  stepSize: number;
}

/** Beyond this many rows the particles are thinned, so that a move costs no more. */
const ROWS_BEFORE_THINNING = 64;
const MOST_THINNING = 8;
const FEWEST_PARTICLES = 16;
const TARGET_ESS_SHARE = 0.6;
const MAXIMUM_STEPS = 60;
/** Moved particles are not independent. The benchmark's errors bear out this allowance. */
const VARIANCE_INFLATION = 4;

/** A thorough estimate pools this many runs. */
const THOROUGH_RUNS = 4;

/** A Gibbs sweep costs far less than a gradient move, so it gets more particles, falling as 1 / dimension². */
function usualCount(form: ParametricForm, tuning: Tuning): number {
  return tuning.particles ?? (form.sweep ? Math.round(clamp(1024 * (20 / form.dimension) ** 2, 128, 1024)) : 256);
}

/** Scales the particle count. A running estimate by Gibbs sweeps gets half, as the Laplace phase soon replaces it. */
function effortOf(form: ParametricForm, tuning: Tuning, thorough: boolean): number {
  return !thorough && form.sweep && tuning.particles === undefined ? 1 / 2 : 1;
}

export function startParticles(form: ParametricForm, tuning: Tuning, thorough: boolean, random: Random): ParticlePhase {
  const count = Math.round(effortOf(form, tuning, thorough) * usualCount(form, tuning));
  const particles = priorParticles(form, count, random);
  return { particles, logEvidence: 0, variance: 0, stepSize: firstStepSize(form.dimension) };
}

function precisionOf(particles: Float64Array, size: number): Cholesky {
  const points = splitParticles(particles, size);
  const centre = new Float64Array(size);
  for (const point of points) point.forEach((value, at) => (centre[at] += value / points.length));
  const covariance = new Float64Array(size * size);
  for (const point of points) {
    for (let row = 0; row < size; row++) {
      for (let column = 0; column <= row; column++) {
        covariance[row * size + column] +=
          ((point[row] - centre[row]) * (point[column] - centre[column])) / points.length;
      }
    }
  }
  return nearestCholesky(inverse(nearestCholesky(covariance, size)), size);
}

/** prior × likelihood(earlier) × likelihood(chunk)^temperature */
function temperedPosterior(form: ParametricForm, earlier: Columns, chunk: Columns, temperature: number): Target {
  const { dimension } = form;
  return {
    logDensities(particles) {
      const [past, present] = [form.logLikelihood(particles, earlier), form.logLikelihood(particles, chunk)];
      return Float64Array.from(
        splitParticles(particles, dimension),
        (theta, index) => form.logPrior(theta) + past[index] + temperature * present[index],
      );
    },
    gradients(particles) {
      const present = new Float64Array(particles.length);
      form.logLikelihood(particles, chunk, present);
      const gradients = present.map((value) => temperature * value);
      form.logLikelihood(particles, earlier, gradients);
      const slots = splitParticles(gradients, dimension);
      splitParticles(particles, dimension).forEach((theta, index) => form.logPrior(theta, { gradient: slots[index] }));
      return gradients;
    },
  };
}

/** A Gibbs sweep cannot be tempered. Below temperature 1 it is a Metropolis proposal, tested on the tempered chunk. */
function sweepAll(
  { form, window, random }: Context,
  particles: Float64Array,
  chunk: Columns,
  temperature: number,
): void {
  const { dimension } = form;
  const rows = sliceRows(window.columns, 0, window.length - (temperature < 1 ? rowCount(chunk) : 0));
  const proposals = temperature < 1 ? new Float64Array(particles.length) : particles;
  splitParticles(particles, dimension).forEach((theta, index) => {
    proposals.set(form.sweep?.(theta, rows, random) ?? theta, index * dimension);
  });
  if (proposals === particles) return;
  const [before, after] = [form.logLikelihood(particles, chunk), form.logLikelihood(proposals, chunk)];
  splitParticles(proposals, dimension).forEach((proposal, index) => {
    const gain = temperature * (after[index] - before[index]);
    if (Math.log(random.uniform()) < gain) particles.set(proposal, index * dimension);
  });
}

/** The path on which `chunk`, the window's last rows, is tempered and the earlier rows count in full. */
function pathFor(context: Context, phase: ParticlePhase, chunk: Columns): Path {
  const { form, settings, window, random } = context;
  const earlier = sliceRows(window.columns, 0, window.length - rowCount(chunk));
  return {
    increments: (particles) => form.logLikelihood(particles, chunk),
    move(particles, temperature) {
      if (form.sweep) return withTemporaries(() => sweepAll(context, particles, chunk, temperature));
      const target = temperedPosterior(form, earlier, chunk, temperature);
      const precision = precisionOf(particles, form.dimension);
      for (let move = 0; move < 2; move++)
        phase.stepSize = sghmcMove(particles, target, precision, phase.stepSize, settings, random);
    },
  };
}

/** Anneals `rows` into the particles and appends them to the window. Returns the number of annealing steps. */
export function learnByParticles(context: Context, phase: ParticlePhase, rows: Columns, thorough: boolean): number {
  const { form, settings, window, random } = context;
  const { dimension } = form;
  const usual = usualCount(form, settings);
  const effort = effortOf(form, settings, thorough);
  const share = settings.targetEss ? Math.min(settings.targetEss / usual, 0.99) : TARGET_ESS_SHARE;
  const shuffled = pickRows(rows, random.permutation(rowCount(rows)));
  let steps = 0;
  for (let start = 0; start < rowCount(rows);) {
    // Sweeps cannot temper, so they are given about as many rows as one annealing step can take.
    const end = form.sweep ? start + Math.ceil((window.length + 1) / (2 * dimension)) : rowCount(rows);
    const chunk = sliceRows(shuffled, start, end);
    start = end;
    appendRows(window, chunk);

    const thinning = clamp(window.length / ROWS_BEFORE_THINNING, 1, MOST_THINNING);
    const count = Math.max(Math.round((effort * usual) / thinning), Math.min(usual, FEWEST_PARTICLES));
    const population = equallyWeighted(thin(phase.particles, dimension, count), dimension);
    const schedule = { targetEss: share * count, resample: true, maximumSteps: MAXIMUM_STEPS };
    const annealed = anneal(population, pathFor(context, phase, chunk), schedule, random);
    phase.particles = annealed.particles;
    phase.logEvidence += annealed.logRatio;
    phase.variance += VARIANCE_INFLATION * annealed.variance;
    steps += annealed.steps;
  }
  return steps;
}

/**
 * Anneals the window in from the prior. Any one order, the stream's own above all, may hide a mode until the particles
 * have left it, so several orders are pooled. Returns the phase, and the annealing steps that one order took.
 */
export function learnThoroughly(context: Context): [ParticlePhase, steps: number] {
  const { form, settings, window, random } = context;
  let steps = 0;
  const runs = Array.from({ length: THOROUGH_RUNS }, () => {
    const run = startParticles(form, settings, true, random);
    steps = learnByParticles({ ...context, window: emptyBuffer() }, run, bufferedRows(window), true);
    return run;
  });
  const logEvidences = runs.map(({ logEvidence }) => logEvidence);
  const each = runs[0].particles.length / form.dimension;
  const weights = softmax(logEvidences.flatMap((logEvidence) => new Array<number>(each).fill(logEvidence)));
  const all = joinParticles(runs.map(({ particles }) => particles));
  const phase = {
    particles: resample(all, weights, weights.length, random.uniform()),
    logEvidence: logMeanExp(logEvidences),
    variance: Math.max(mean(runs.map(({ variance }) => variance)) / THOROUGH_RUNS, logMeanVariance(logEvidences)),
    stepSize: runs[0].stepSize,
  };
  return [phase, steps];
}
