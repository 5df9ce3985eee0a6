// A column's own change points: the restarts that its models take, and the shifts in the ranks of their errors.
import { cellOf, type ModelAverage } from '../models/series/average.js';
import { SERIES_MODELS } from '../models/series/catalogue.js';
import { type ColumnModel, resolutionOf, takeRestart } from '../models/series/column.js';
import { cycleAt } from '../models/series/cycle.js';
import { Cell } from '../models/series/filter.js';
import { RETAINED_ROWS } from '../models/series/priors.js';
import { weighRestart } from '../models/series/review.js';
import type { Random } from '../numerics/random.js';
import { MISSING } from './alternatives.js';
import { TUNING } from './constants.js';
import type { WatchedColumn } from './context.js';
import { rankAndAdd } from './ranks.js';
import type { ChangePoint, ColumnState } from './state.js';
import { addBin, clearStatistic, leadingAlternative, likeliestStart } from './statistic.js';

type Found = Pick<ChangePoint, 'start' | 'logBayesFactor' | 'alternative'>;

function rankAfresh(state: ColumnState, reference: number): void {
  clearStatistic(state.statistic);
  state.sample.length = 0;
  state.reference = reference;
}

function followRestart(state: ColumnState, { start, leader }: ModelAverage): void {
  Object.assign(state, { start, earlier: state.start, wandered: !SERIES_MODELS[state.reference].isStatic });
  rankAfresh(state, leader);
}

/** What is ranked: the value itself under a model of independent rows, which keeps the guarantee, else its error. */
function errorOf({ reference }: ColumnState, column: WatchedColumn, model: ColumnModel, row: number, random: Random): number {
  const { start, values, time } = column.series;
  const { isStatic, atom } = SERIES_MODELS[reference];
  if (isStatic || !model.current) return values[row - start] - cycleAt(model.cycle, row, time[row - start]);
  if (Number.isNaN(values[row - start]) || (atom === 'previous' && column.forecast.isRepeat)) return NaN;
  // Rounded values are spread over their step, or the forecast's drift would order the ties.
  const step = resolutionOf(model) / (model.unit * cellOf(model.current, Cell.Deviation, reference));
  return cellOf(model.current, Cell.Error, reference) + step * (random.uniform() - 0.5);
}

/** Ranks a row. Returns the change point of a restart that the models have taken since the last. */
export function examineColumn(state: ColumnState, column: WatchedColumn, row: number, random: Random, suspicious: number): Found | null {
  const { model } = column;
  if (!model) return null;
  const { current } = model;
  const isRestarted = current !== null && current.start > state.start && model.changes > 0;
  if (isRestarted) {
    followRestart(state, current);
  } else if (current && state.cycleFitted !== (model.cycle ? model.reviewed : 0) && (state.statistic.value < suspicious || !state.cycleFitted || !model.cycle)) {
    state.cycleFitted = model.cycle ? model.reviewed : 0;
    rankAfresh(state, current.leader);
  } else if (current && current.leader !== state.reference) {
    const weight = cellOf(current, Cell.Weight, state.reference);
    const isBeaten = TUNING.referenceOdds * weight < cellOf(current, Cell.Weight);
    if (SERIES_MODELS[state.reference].isStatic && SERIES_MODELS[current.leader].isStatic) state.reference = current.leader;
    else if (isBeaten && (state.statistic.value < suspicious || (weight === 0 && !SERIES_MODELS[state.reference].isStatic)))
      rankAfresh(state, current.leader);
  }
  const error = errorOf(state, column, model, row, random);
  addBin(state.statistic, row, Number.isNaN(error) ? MISSING : rankAndAdd(state.sample, error, random));
  return isRestarted && row - current.start < RETAINED_ROWS / 2 ? { start: current.start, logBayesFactor: model.logBayesFactor, alternative: -1 } : null;
}

/**
 * The ranks have left their past, so the column's models restart. That is no change point if some other model of the
 * unbroken segment has foretold the rows better than a restart.
 */
export function restartByRanks(state: ColumnState, { model, series }: WatchedColumn, end: number): Found | null {
  const { statistic } = state;
  const alternative = leadingAlternative(statistic);
  const start = likeliestStart(statistic, alternative, state.start + 1, end);
  const logBayesFactor = Math.log(statistic.value);
  const wasStatic = SERIES_MODELS[state.reference].isStatic;
  const weighed = model && weighRestart(model, series, start, end);
  const leader = model?.current?.leader ?? 0;
  if (!weighed || (leader !== state.reference && !SERIES_MODELS[leader].isStatic && weighed.logBayesFactor < 0)) {
    rankAfresh(state, leader);
    return null;
  }
  takeRestart(model, weighed.restart, logBayesFactor);
  followRestart(state, weighed.restart);
  return { start: state.start, logBayesFactor, alternative: wasStatic ? alternative : -1 };
}
