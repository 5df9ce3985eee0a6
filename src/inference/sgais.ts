import type { ParametricForm, RowScores } from '../models/model.js';
import {
  appendRows,
  bufferedRows,
  type Columns,
  emptyBuffer,
  pickRows,
  type RowBuffer,
  rowCount,
} from '../numerics/columns.js';
import { logAddExp } from '../numerics/log-space.js';
import { Random } from '../numerics/random.js';
import { clamp, intervalOfDraws } from '../numerics/statistics.js';
import type { EvidenceEngine } from './engine.js';
import { splitParticles } from './particles.js';
import { publishedSampler } from './published.js';
import { repairedSampler } from './repaired.js';
import type { Sampler } from './sampler.js';
import type { SgaisSettings } from './settings.js';

interface SgaisState {
  readonly random: Random;
  readonly sampler: unknown;
  /** Scored, but not yet learned. */
  readonly pending: RowBuffer;
}

const POSTERIOR_DRAWS = 400;
const FORECAST_DRAWS = 24;

/** Stands in for infinity, which JSON cannot hold. */
const LARGEST = 1e200;

function bounded(value: number): number {
  return clamp(value, -LARGEST, LARGEST) || 0;
}

/** The positions of the rows that have a response, or null if all do. */
export function rowsWithResponse(rows: Columns, responses: number): number[] | null {
  if (!rows[0].includes(NaN)) return null;
  const columns = rows.slice(0, responses);
  return [...rows[0].keys()].filter((row) => columns.some((column) => !Number.isNaN(column[row])));
}

function emptyScores(length: number, like: RowScores): RowScores {
  return { logDensity: new Float64Array(length), location: like.location && new Float64Array(length) };
}

/** Scores rows by their mean likelihood over the scouts. */
function scoreByScouts(form: ParametricForm, scouts: Float64Array[], rows: Columns, scores: RowScores): void {
  if (scouts.length === 1) return form.scoreRows(scouts[0], rows, scores);
  const { logDensity, location } = scores;
  const own = emptyScores(logDensity.length, scores);
  logDensity.fill(-Infinity);
  for (const theta of scouts) {
    form.scoreRows(theta, rows, own);
    for (let row = 0; row < logDensity.length; row++) {
      logDensity[row] = logAddExp(logDensity[row], own.logDensity[row] - Math.log(scouts.length));
      if (location && own.location) location[row] += own.location[row] / scouts.length;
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
    settings.preset === 'default' ? repairedSampler(form, settings) : publishedSampler(form, settings);
  const draws = (state: SgaisState, count: number, random: Random): Float64Array[] =>
    splitParticles(sampler.draws(state.sampler, count, random), form.dimension);
  return {
    start(seed) {
      const random = new Random(seed);
      return { random, sampler: sampler.start(random), pending: emptyBuffer() };
    },
    score(state, allRows, scores) {
      const positions = rowsWithResponse(allRows, responses);
      const rows = positions ? pickRows(allRows, positions) : allRows;
      const own = positions ? emptyScores(rowCount(rows), scores) : scores;
      scoreByScouts(form, splitParticles(sampler.scouts(state.sampler), form.dimension), rows, own);
      positions?.forEach((position, row) => {
        scores.logDensity[position] = own.logDensity[row];
        if (scores.location && own.location) scores.location[position] = own.location[row];
      });
      appendRows(state.pending, rows);
    },
    learn(state, thorough) {
      sampler.learn(state.sampler, bufferedRows(state.pending), state.random, thorough);
      state.pending.length = 0;
    },
    estimate(state) {
      const estimate = sampler.estimate(state.sampler);
      if (Number.isFinite(estimate.logEvidence + estimate.variance)) return estimate;
      return {
        ...estimate,
        logEvidence: -LARGEST,
        variance: LARGEST,
        doubt: 'the likelihood overflowed on an extreme value',
      };
    },
    posterior(state, random) {
      const reports = draws(state, POSTERIOR_DRAWS, random).map((theta) => form.report(theta));
      return reports[0].map(([name], index) => [
        name,
        intervalOfDraws(Float64Array.from(reports, (report) => bounded(report[index][1]))),
      ]);
    },
    forecast(state, row, random) {
      const forecasts = draws(state, FORECAST_DRAWS, random).map((theta) => form.forecast(theta, row, random));
      return forecasts[0].map((_, response) =>
        forecasts.flatMap((each) =>
          each[response].map((part) => ({
            ...part,
            scale: bounded(part.scale),
            weight: part.weight / forecasts.length,
          })),
        ),
      );
    },
  };
}
