import type { ParametricForm } from '../models/model.js';
import { appendRows, bufferedRows, emptyBuffer, type RowBuffer, rowCount } from '../numerics/columns.js';
import { argMax } from '../numerics/statistics.js';
import { shareNearMode } from './labellings.js';
import { gaussianDraws } from './laplace/correction.js';
import {
  DEFAULT_HISTORY,
  laplaceEstimate,
  type LaplacePhase,
  learnByLaplace,
  refitAndCorrect,
  startLaplacePhase,
} from './laplace/phase.js';
import { learnByParticles, learnThoroughly, type ParticlePhase, startParticles } from './particle-phase.js';
import { priorParticles, splitParticles, thin } from './particles.js';
import type { Context, Sampler } from './sampler.js';
import type { SgaisSettings } from './settings.js';

export interface SmcLaplaceState {
  readonly window: RowBuffer;
  phase: ParticlePhase | LaplacePhase;
  annealingSteps: number;
  /** The row count at which to try switching from the particles to the Laplace approximation. */
  nextLaplaceTrial: number;
}

/** A particle move costs a pass over every row, so the switch to the Laplace phase is forced at this many. */
const MOST_PARTICLE_ROWS = 1024;
/** In nats. An earlier switch needs the two log evidences to agree to within this, plus their standard error. */
const AGREEMENT = 0.2;
/** It also needs a correction of one annealing step, or of FEW_STEPS if this share of particles is near the mode. */
const NEAR_MODE_SHARE = 7 / 8;
const FEW_STEPS = 3;
/** A thorough estimate of up to this many rows starts again from the prior, with more particles. */
const MOST_ROWS_REDONE = 256;
const PLUG_IN_POINTS = 8;

/**
 * The default preset: tempered SMC, then a Laplace approximation with an importance correction. While rows are few and
 * the posterior may have any shape, particles anneal each batch in. Later, second-order expansions stand for the rows,
 * and particles estimate only the ratio of the true evidence to the approximation's. That ratio is estimated anew each
 * time, so errors do not accumulate from batch to batch.
 */
export function smcLaplaceSampler(form: ParametricForm, settings: SgaisSettings): Sampler<SmcLaplaceState> {
  const { dimension } = form;
  const mostParticleRows = Math.min(MOST_PARTICLE_ROWS, settings.history ?? DEFAULT_HISTORY);

  function tryLaplace(context: Context, state: SmcLaplaceState, particles: ParticlePhase, forced: boolean): void {
    if (!forced && state.window.length < state.nextLaplaceTrial) return;
    state.nextLaplaceTrial = 2 * state.window.length;
    const points = splitParticles(particles.particles, dimension);
    const likelihoods = form.logLikelihood(particles.particles, bufferedRows(state.window));
    const best = points[argMax(likelihoods.map((value, index) => value + form.logPrior(points[index])))];
    const phase = startLaplacePhase(best.slice());
    refitAndCorrect(context, phase);
    const { logEvidence, variance, diagnostic } = laplaceEstimate(form, phase);
    const excess = particles.logEvidence - logEvidence;
    const error = Math.sqrt(variance + particles.variance);
    const { mode, precision } = phase.laplace;
    const holdsMost = shareNearMode(form, mode, precision, points) > NEAR_MODE_SHARE;
    // SMC's log evidence is biased low, so only a higher figure shows mass that the Laplace approximation lacks.
    const isNear = excess < AGREEMENT + error && -excess < AGREEMENT + (holdsMost ? 2 : 1) * error;
    const agrees = !diagnostic && isNear && phase.correction.steps <= (holdsMost ? FEW_STEPS : 1);
    if (excess > 2 * Math.sqrt(particles.variance) + AGREEMENT) phase.unexplained = excess;
    if (forced || agrees) state.phase = phase;
  }

  return {
    start: (random) => ({
      window: emptyBuffer(),
      phase: form.guess ? startLaplacePhase(form.samplePrior(random)) : startParticles(form, settings, false, random),
      annealingSteps: 0,
      nextLaplaceTrial: 128,
    }),
    learn(state, rows, random, thorough) {
      const { window } = state;
      const context = { form, settings, window, random };
      const total = window.length + rowCount(rows);
      if (total === 0) return;
      const holdsAll = 'particles' in state.phase || !state.phase.laplace.archive;
      if (thorough && !form.guess && holdsAll && total <= MOST_ROWS_REDONE) {
        appendRows(window, rows);
        [state.phase, state.annealingSteps] = learnThoroughly(context);
        return;
      }
      if ('particles' in state.phase && window.length > 0 && rowCount(rows) > 0) {
        tryLaplace(context, state, state.phase, total > mostParticleRows);
      }
      if ('particles' in state.phase) state.annealingSteps = learnByParticles(context, state.phase, rows, false);
      else learnByLaplace(context, state.phase, rows, thorough);
    },
    estimate({ phase, window, annealingSteps }) {
      if (window.length === 0) return { logEvidence: 0, variance: 0, annealingSteps: 0, diagnostic: null };
      if (!('particles' in phase)) return laplaceEstimate(form, phase);
      const diagnostic = phase.variance > 4 ? 'the particles are too few for how far the posterior has moved' : null;
      return { logEvidence: phase.logEvidence, variance: phase.variance, annealingSteps, diagnostic };
    },
    plugInPoints: ({ phase }) =>
      'particles' in phase ? thin(phase.particles, dimension, PLUG_IN_POINTS) : phase.laplace.mode,
    draws({ phase, window }, count, random) {
      if (window.length === 0) return priorParticles(form, count, random);
      return 'particles' in phase
        ? thin(phase.particles, dimension, count)
        : gaussianDraws(phase.laplace, count, random);
    },
  };
}
