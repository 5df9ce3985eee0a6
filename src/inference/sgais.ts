import type { ParametricForm, RowScores } from '../models/model.js';
import { appendRows, bufferedRows, type Columns, emptyBuffer, type RowBuffer } from '../numerics/columns.js';
import { logAddExp } from '../numerics/log-space.js';
import { Random } from '../numerics/random.js';
import { finiteEstimate, FORECAST_DRAWS, intervalsOf, mixForecasts, POSTERIOR_DRAWS } from './draws.js';
import type { EvidenceEngine } from './engine.js';
import { emptyScores, skippingGaps } from './gaps.js';
import { writeGradients } from './gradients.js';
import { splitParticles } from './particles.js';
import { publishedSampler } from './published.js';
import type { Sampler } from './sampler.js';
import type { SgaisSettings } from './settings.js';
import { smcLaplaceSampler } from './smc-laplace.js';

export interface SgaisState {
  readonly random: Random;
  readonly sampler: unknown;
  /** Scored, but not yet learned. */
  readonly pending: RowBuffer;
}

/** Scores rows by their mean likelihood over the plug-in points. */
function scoreByPlugIns(form: ParametricForm, plugInPoints: Float64Array[], rows: Columns, scores: RowScores): void {
  if (plugInPoints.length === 1) return form.scoreRows(plugInPoints[0], rows, scores);
  const { logDensity, location } = scores;
  const own = emptyScores(logDensity.length, { logDensity, location });
  logDensity.fill(-Infinity);
  for (const theta of plugInPoints) {
    form.scoreRows(theta, rows, own);
    for (let row = 0; row < logDensity.length; row++) {
      logDensity[row] = logAddExp(logDensity[row], own.logDensity[row] - Math.log(plugInPoints.length));
      if (location && own.location) location[row] += own.location[row] / plugInPoints.length;
    }
  }
}

/** Runs a parametric form, whose first `responses` columns are responses, on one of the presets. */
export function sgaisEngine(
  form: ParametricForm,
  responses: number,
  settings: SgaisSettings,
): EvidenceEngine<SgaisState> {
  const sampler: Sampler =
    settings.preset === 'default' ? smcLaplaceSampler(form, settings) : publishedSampler(form, settings);
  const draws = (state: SgaisState, count: number, random: Random): Float64Array[] =>
    splitParticles(sampler.draws(state.sampler, count, random), form.dimension);
  return skippingGaps(responses, {
    start(seed) {
      const random = new Random(seed);
      return { random, sampler: sampler.start(random), pending: emptyBuffer() };
    },
    score(state, rows, scores) {
      const points = splitParticles(sampler.plugInPoints(state.sampler), form.dimension);
      scoreByPlugIns(form, points, rows, scores);
      if (scores.gradients)
        writeGradients(points[0], scores.gradients, (theta, own) => form.scoreRows(theta, rows, own));
      appendRows(state.pending, rows);
    },
    learn(state, thorough) {
      sampler.learn(state.sampler, bufferedRows(state.pending), state.random, thorough);
      state.pending.length = 0;
    },
    estimate: (state) => finiteEstimate(sampler.estimate(state.sampler)),
    posterior: (state, random) => intervalsOf(form, draws(state, POSTERIOR_DRAWS, random)),
    forecast: (state, row, random) =>
      mixForecasts(draws(state, FORECAST_DRAWS, random).map((theta) => form.forecast(theta, row, random))),
  });
}
