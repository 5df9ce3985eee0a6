import type { ParametricForm } from '../models/model.js';
import { appendRows, bufferedRows, emptyBuffer, type RowBuffer, rowCount } from '../numerics/columns.js';
import type { Random } from '../numerics/random.js';
import { argMax } from '../numerics/statistics.js';
import { shareNearMode } from './labellings.js';
import { learnByParticles, learnThoroughly, type ParticlePhase, startParticles } from './particle-phase.js';
import { priorParticles, splitParticles, thin } from './particles.js';
import type { Sampler } from './sampler.js';
import type { SgaisSettings } from './settings.js';
import { gaussianDraws } from './summary/correction.js';
import {
  DEFAULT_HISTORY,
  learnBySummary,
  review,
  startSummaryPhase,
  summaryEstimate,
  type SummaryPhase,
} from './summary/phase.js';

export interface RepairedState {
  readonly window: RowBuffer;
  phase: ParticlePhase | SummaryPhase;
  annealingSteps: number;
  /** The number of rows at which the summary may next try to take over from the particles. */
  nextHandover: number;
}

/** A particle move costs a pass over every row, so the summary takes over by here, ready or not. */
const MOST_PARTICLE_ROWS = 1024;
/** A summary may take over early if it is this close to the particles' evidence, give or take their error. */
const AGREEMENT = 0.2;
/** Its posterior must be as good as Gaussian, or else hold this share of the particles and be a few steps from it. */
const MOST_PARTICLES = 7 / 8;
const FEW_STEPS = 3;
/** A thorough estimate of up to this many rows starts again from the prior, with more particles. */
const MOST_ROWS_REDONE = 256;
const SCOUTS = 8;

/**
 * The default SGAIS. While rows are few and the posterior may have any shape, particles anneal each batch in. Later a
 * quadratic summary carries the history, and particles estimate only the ratio of the true evidence to the summary's.
 * That ratio is measured afresh each time, so errors do not add up from batch to batch.
 */
export function repairedSampler(form: ParametricForm, settings: SgaisSettings): Sampler<RepairedState> {
  const { dimension } = form;
  const mostParticleRows = Math.min(MOST_PARTICLE_ROWS, settings.history ?? DEFAULT_HISTORY);

  function summarise({ particles }: ParticlePhase, window: RowBuffer, random: Random): SummaryPhase {
    const points = splitParticles(particles, dimension);
    const heights = form
      .logLikelihood(particles, bufferedRows(window))
      .map((value, index) => value + form.logPrior(points[index]));
    const phase = startSummaryPhase(points[argMax(heights)].slice());
    review(form, phase, window, settings, random);
    return phase;
  }

  function considerHandover(state: RepairedState, particles: ParticlePhase, forced: boolean, random: Random): void {
    if (!forced && state.window.length < state.nextHandover) return;
    state.nextHandover = 2 * state.window.length;
    const phase = summarise(particles, state.window, random);
    const { logEvidence, variance, doubt } = summaryEstimate(form, phase);
    const excess = particles.logEvidence - logEvidence;
    const error = Math.sqrt(variance + particles.variance);
    const { mode, precision } = phase.summary;
    const points = splitParticles(particles.particles, dimension);
    const holdsMost = shareNearMode(form, mode, precision, points) > MOST_PARTICLES;
    // Too few particles err downwards, so only a higher figure is a sign of mass that the summary lacks.
    const isNear = excess < AGREEMENT + error && -excess < AGREEMENT + (holdsMost ? 2 : 1) * error;
    const agrees = !doubt && isNear && phase.correction.steps <= (holdsMost ? FEW_STEPS : 1);
    if (excess > 2 * Math.sqrt(particles.variance) + AGREEMENT) phase.unexplained = excess;
    if (forced || agrees) state.phase = phase;
  }

  return {
    start: (random) => ({
      window: emptyBuffer(),
      phase: form.guess ? startSummaryPhase(form.samplePrior(random)) : startParticles(form, settings, false, random),
      annealingSteps: 0,
      nextHandover: 128,
    }),
    learn(state, rows, random, thorough) {
      const { window } = state;
      if (window.length + rowCount(rows) === 0) return;
      const total = window.length + rowCount(rows);
      const holdsAll = 'particles' in state.phase || !state.phase.summary.archive;
      if (thorough && !form.guess && holdsAll && total <= MOST_ROWS_REDONE) {
        appendRows(window, rows);
        [state.phase, state.annealingSteps] = learnThoroughly(form, bufferedRows(window), settings, random);
        return;
      }
      if ('particles' in state.phase && window.length > 0 && rowCount(rows) > 0) {
        considerHandover(state, state.phase, total > mostParticleRows, random);
      }
      if (!('particles' in state.phase))
        return learnBySummary(form, state.phase, window, rows, thorough, settings, random);
      state.annealingSteps = learnByParticles(form, state.phase, window, rows, settings, false, random);
    },
    estimate({ phase, window, annealingSteps }) {
      if (window.length === 0) return { logEvidence: 0, variance: 0, annealingSteps: 0, doubt: null };
      if (!('particles' in phase)) return summaryEstimate(form, phase);
      const doubt = phase.variance > 4 ? 'the particles are too few for how far the posterior has moved' : null;
      return { logEvidence: phase.logEvidence, variance: phase.variance, annealingSteps, doubt };
    },
    scouts: ({ phase }) => ('particles' in phase ? thin(phase.particles, dimension, SCOUTS) : phase.summary.mode),
    draws({ phase, window }, count, random) {
      if (window.length === 0) return priorParticles(form, count, random);
      return 'particles' in phase
        ? thin(phase.particles, dimension, count)
        : gaussianDraws(phase.summary, count, random);
    },
  };
}
