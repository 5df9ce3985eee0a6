import type { ParametricForm } from '../models/model.js';
import { bufferedRows, type Columns, emptyBuffer, pickRows, rowCount, sliceRows } from '../numerics/columns.js';
import { softmax } from '../numerics/log-space.js';
import type { Random } from '../numerics/random.js';
import { anneal, equallyWeighted, type Path, type Population } from './anneal.js';
import { priorParticles, resample, splitParticles } from './particles.js';
import { offerRows, type Reservoir } from './reservoir.js';
import type { Sampler } from './sampler.js';
import type { SgaisSettings, Tuning } from './settings.js';

/** The defaults of Cameron, Eggers and Kroon (2019). */
const PAPER: Required<Tuning> = {
  particles: 10,
  targetEss: 5,
  miniBatchSize: 500,
  steps: 20,
  friction: 0.2,
  learningRate: 0.1,
  noiseEstimate: 0,
  resample: true,
  chunkSize: 500,
};

/** The sequential estimator: each chunk's mean likelihood over the current draws, with no annealing or resampling. */
const SEQUENTIAL: Required<Tuning> = { ...PAPER, targetEss: 1, resample: false };
const SMALLEST_SEQUENTIAL_CHUNK = 20;
const MAXIMUM_STEPS = 200;
/** A particle that a step would send beyond this stays where it was. */
const DIVERGED = 1e12;

export interface PublishedState {
  population: Population;
  readonly earlier: Reservoir;
  logEvidence: number;
  variance: number;
  annealingSteps: number;
  diverged: boolean;
}

/** SGAIS as published, and the plain sequential estimator. Neither corrects for gradient noise. */
export function publishedSampler(form: ParametricForm, settings: SgaisSettings): Sampler<PublishedState> {
  const sequential = settings.preset === 'sequential';
  const tuning = { ...(sequential ? SEQUENTIAL : PAPER), ...settings };
  const { dimension } = form;
  const targetEss = Math.min(tuning.targetEss, 0.99 * tuning.particles);
  const schedule = { targetEss, resample: tuning.resample, maximumSteps: MAXIMUM_STEPS };

  /** The path that anneals `chunk` in, by SGHMC with no Metropolis test. */
  function pathFor(state: PublishedState, chunk: Columns, random: Random): Path {
    const { earlier } = state;
    const { miniBatchSize, friction, noiseEstimate } = tuning;
    const rate = tuning.learningRate / (earlier.offered + rowCount(chunk));
    const noise = Math.sqrt(Math.max(2 * (friction - noiseEstimate * rate) * rate, 0));

    /** −∇U, with a new mini-batch of the earlier rows. */
    function forces(particles: Float64Array, temperature: number): Float64Array {
      const gradients = new Float64Array(particles.length);
      form.logLikelihood(particles, chunk, gradients);
      const past = new Float64Array(particles.length);
      if (earlier.offered > 0) {
        const positions = Uint32Array.from({ length: miniBatchSize }, () => random.integer(earlier.rows.length));
        form.logLikelihood(particles, pickRows(bufferedRows(earlier.rows), positions), past);
      }
      const total = gradients.map((value, at) => temperature * value + (earlier.offered / miniBatchSize) * past[at]);
      const slots = splitParticles(total, dimension);
      splitParticles(particles, dimension).forEach((theta, index) => form.logPrior(theta, { gradient: slots[index] }));
      return total;
    }

    function move(particles: Float64Array, temperature: number): void {
      const moved = particles.slice();
      const velocities = random.normals(moved.length).map((draw) => Math.sqrt(rate) * draw);
      for (let step = 0; step < tuning.steps; step++) {
        forces(moved, temperature).forEach((force, at) => {
          velocities[at] = (1 - friction) * velocities[at] + rate * force + noise * random.normal();
          moved[at] += velocities[at];
        });
      }
      splitParticles(moved, dimension).forEach((theta, index) => {
        if (theta.every((value) => Math.abs(value) < DIVERGED)) particles.set(theta, index * dimension);
        else state.diverged = true;
      });
    }

    return { increments: (particles) => form.logLikelihood(particles, chunk), move };
  }

  function learnChunk(state: PublishedState, chunk: Columns, random: Random): void {
    const path = pathFor(state, chunk, random);
    const { particles, logWeights, logRatio, variance, steps } = anneal(state.population, path, schedule, random);
    state.population = sequential ? equallyWeighted(particles, dimension) : { particles, logWeights };
    state.logEvidence = Math.max(state.logEvidence + logRatio, -1e300);
    state.variance += variance;
    state.annealingSteps += steps;
    offerRows(state.earlier, chunk, settings.history ?? Infinity, random);
  }

  return {
    start: (random) => ({
      population: equallyWeighted(priorParticles(form, tuning.particles, random), dimension),
      earlier: { rows: emptyBuffer(), offered: 0 },
      logEvidence: 0,
      variance: 0,
      annealingSteps: 0,
      diverged: false,
    }),
    learn(state, rows, random) {
      if (rowCount(rows) > 0) state.annealingSteps = 0;
      for (let start = 0; start < rowCount(rows);) {
        const grown = sequential ? Math.max(SMALLEST_SEQUENTIAL_CHUNK, state.earlier.offered) : Infinity;
        const end = start + Math.min(grown, tuning.chunkSize);
        learnChunk(state, sliceRows(rows, start, end), random);
        start = end;
      }
    },
    estimate: ({ logEvidence, variance, annealingSteps, diverged }) => ({
      logEvidence,
      variance,
      annealingSteps,
      diagnostic: diverged
        ? 'the particles diverged; lower the learning rate or standardise'
        : `preset ${settings.preset} has a bias that grows with the rows, which the standard error leaves out`,
    }),
    plugInPoints: ({ population }) => resample(population.particles, softmax(population.logWeights), 1, 0.5),
    draws: ({ population }, count) => resample(population.particles, softmax(population.logWeights), count, 0.5),
  };
}
