// A column's own change points: the restarts that its models take, and the shifts in the ranks of their errors.
import { cellOf, type ModelAverage } from '../models/series/average.js';
import { SERIES_MODELS } from '../models/series/catalogue.js';
import { type ColumnModel, isStatic, resolutionOf, takeRestart, USUAL_ODDS } from '../models/series/column.js';
import { cycleAt } from '../models/series/cycle.js';
import { Cell } from '../models/series/filter.js';
import { RETAINED_ROWS } from '../models/series/priors.js';
import { weighRestart } from '../models/series/refit.js';
import type { Random } from '../numerics/random.js';
import { rankSampleOf } from '../numerics/rank-sample.js';
import { clamp } from '../numerics/statistics.js';
import { NORMAL_SCORES } from './alternatives.js';
import { TUNING } from './constants.js';
import type { WatchedColumn } from './context.js';
import { examineScore } from './scores.js';
import type { ColumnState, Found } from './state.js';
import { addRank, binAt, clearStatistic } from './statistic.js';

function rankAfresh(state: ColumnState, model: ColumnModel, row: number): void {
  clearStatistic(state.statistic);
  state.sample.length = 0;
  state.since = row;
  clearStatistic(state.variance.statistic);
  Object.assign(state.variance, { count: 0, mean: 0, squares: 0 }).means.fill(1);
  state.reference = model.current?.leader ?? 0;
  state.ranksValues = isStatic(model, state.reference);
  state.period = model.cycle?.period.length ?? 0;
  // A model that has learned its noise knows how its errors should fall, so they need not wait for a past of their own.
  if (!state.ranksValues && SERIES_MODELS[state.reference].isNormal && model.current!.readings > TUNING.firstSpreadSpan)
    Object.assign(state.sample, rankSampleOf(NORMAL_SCORES.filter((_, bin) => bin % 4 === 1)));
}

/** Follows the column's models into the segment that they have begun. */
function followRestart(state: ColumnState, model: ColumnModel, { start }: ModelAverage, row: number): Found {
  const { minorFrom } = state;
  const isRestless = model.changes > 1 && start - state.start < RETAINED_ROWS / 2;
  const isBurst = minorFrom !== null && start - state.start <= 2 * TUNING.longestBurst;
  state.minorFrom = isBurst ? Math.max(minorFrom, start - TUNING.rankSample / 4) : start;
  const past = { earlier: state.start, minorFrom: state.minorFrom, isRestless, wandered: !state.ranksValues };
  state.start = start;
  rankAfresh(state, model, row);
  return { start, logBayesFactor: model.logBayesFactor, alternative: 0, past };
}

/** The reference is frozen but for these ages: each power of two, and then each sample's length. */
function isRefit(age: number): boolean {
  return (age & (age - 1)) === 0 || age % TUNING.rankSample === 0;
}

/** Moves the ranks to a model that has come to lead, unless a change is suspected, or to a new cycle. */
function followLeader(state: ColumnState, model: ColumnModel, row: number, suspicious: number): void {
  const current = model.current!;
  if ((model.cycle?.period.length ?? 0) !== state.period) return rankAfresh(state, model, row);
  if (current.leader === state.reference) return;
  const weight = cellOf(current, Cell.Weight, state.reference);
  const isCalm =
    state.statistic.value + state.variance.statistic.value < suspicious &&
    !(USUAL_ODDS * model.restarts[0]?.probability > 1);
  if (state.ranksValues && isStatic(model, current.leader)) state.reference = current.leader;
  else if (weight === 0 && !state.ranksValues) rankAfresh(state, model, row);
  else if (isCalm && isRefit(row - state.since) && USUAL_ODDS * weight < cellOf(current, Cell.Weight))
    rankAfresh(state, model, row);
}

/** What is ranked: the value itself under a model of independent rows, which keeps the guarantee, else its error. */
function errorOf(state: ColumnState, column: WatchedColumn, model: ColumnModel, row: number, random: Random): number {
  const [{ start, values, time }, { forecast }] = [column.series, column];
  const value = values[row - start];
  // Rounded values are spread over their step, or the drift of a cycle or a forecast would order the ties.
  const spread = model.cycle || !state.ranksValues ? resolutionOf(model) * (random.uniform() - 0.5) : 0;
  if (state.ranksValues || !model.current) return value + spread - cycleAt(model.cycle, row, time[row - start]);
  if (Number.isNaN(value) || (forecast.isRepeat && SERIES_MODELS[state.reference].atom === 'previous')) return NaN;
  const deviation = model.unit * cellOf(model.current, Cell.Deviation, state.reference);
  return cellOf(model.current, Cell.Error, state.reference) + spread / deviation;
}

/** The reference's standardised error, if it takes those to be normal. A burst of outliers counts once. */
function normalError({ reference, statistic }: ColumnState, { forecast, model }: WatchedColumn, row: number): number {
  const { current } = model!;
  if (!current || !SERIES_MODELS[reference].isNormal || cellOf(current, Cell.Weight, reference) === 0) return NaN;
  if (Number.isNaN(forecast.residual) || forecast.deviation <= forecast.resolution) return NaN;
  if (cellOf(current, Cell.Outlier) > 0.5 && Math.abs(NORMAL_SCORES[binAt(statistic, row - 1)]) > 2) return NaN;
  return clamp(cellOf(current, Cell.Error, reference), -2 * TUNING.scoreClip, 2 * TUNING.scoreClip);
}

/** Ranks a row. Returns the change point of a restart that the models have taken since the last. */
export function examineColumn(
  state: ColumnState,
  column: WatchedColumn,
  row: number,
  random: Random,
  suspicious: number,
): Found | null {
  const { model } = column;
  if (!model) return null;
  const { current } = model;
  const hasRestarted = current && current.start > state.start && model.changes > 0;
  const found = hasRestarted ? followRestart(state, model, current, row) : null;
  if (current && !found) followLeader(state, model, row, suspicious);
  const error = errorOf(state, column, model, row, random);
  addRank(state, row, error, random);
  // The error of a cycle that was fitted to k turns persists, and adds 1/k to the variance of a run of errors.
  if (model.cycle && !Number.isNaN(error))
    state.statistic.value **= 1 / (1 + model.cycle.profile.length / Math.min(row, RETAINED_ROWS));
  examineScore(state.variance, row, normalError(state, column, row));
  return found && row - found.start < RETAINED_ROWS / 2 ? found : null;
}

/** Restarts the column's models at `start`, unless another model of the unbroken segment predicted the rows better. */
export function restartAt(
  state: ColumnState,
  start: number,
  logBayesFactor: number,
  { model, series }: WatchedColumn,
  end: number,
): Found | null {
  const weighed = weighRestart(model!, series, start, end);
  const leader = model!.current?.leader ?? 0;
  if (!weighed || (leader !== state.reference && !isStatic(model!, leader) && weighed.logBayesFactor < 0)) {
    rankAfresh(state, model!, end);
    return null;
  }
  takeRestart(model!, weighed.restart, logBayesFactor);
  return followRestart(state, model!, weighed.restart, end);
}
