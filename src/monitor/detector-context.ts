// What the detector is told of the models.
import type { Context, ParameterScores, WatchedColumn } from '../detection/context.js';
import { emptyForecast, USUAL_ODDS } from '../models/series/column.js';
import { constantColumn } from '../numerics/columns.js';
import { mean, present, sum, variance } from '../numerics/statistics.js';
import type { ColumnModels } from './column-models.js';
import type { Setup } from './model-set.js';
import { typeOf } from './options.js';
import { describeParameter } from './parameters.js';
import { retainedEnd, type RetainedRows, retainedRows } from './row-buffer.js';
import type { Segment } from './segment.js';

/** The rows before a stretch that show the usual lead of the user's models. */
const ROWS_COMPARED = 256;

/** In nats a row: a usual lead beyond this shows that the user's models know something more. */
const CLEAR_LEAD = 0.05;

/**
 * Compares the user's models with the columns' own on some rows. Models that are clearly the better, or whose scores
 * would show the change, have foretold the rows unless they lost ground there. Others must have gained some.
 */
function isForetold(retained: RetainedRows, start: number, end: number, hasScores: boolean): boolean {
  const leads = (from: number, to: number): Float64Array => {
    const { surprise, columnDensity } = retainedRows(retained, from, to);
    return present(surprise.map((each, row) => -each - columnDensity[row]));
  };
  const [before, since] = [leads(Math.max(start - ROWS_COMPARED, retained.start), start), leads(start, end)];
  const usual = mean(before);
  const gain = sum(since) - since.length * Math.max(usual, 0);
  if (!hasScores && !(usual > CLEAR_LEAD)) return gain > Math.log(USUAL_ODDS);
  const error = Math.sqrt(variance(before) * since.length * (1 + since.length / before.length));
  return gain > -Math.log(USUAL_ODDS) - 3 * error;
}

export function contextOf(
  { models }: ColumnModels,
  retained: RetainedRows,
  segment: Segment | null,
  scores: readonly ParameterScores[],
  setup: Setup,
): Context {
  const { layout, target, options, categories } = setup;
  const { start } = retained;
  const { watched, surprise, time: times } = retainedRows(retained, start, retainedEnd(retained));
  const time = layout.time?.kind === 'date' ? times : constantColumn('missing', times.length);
  const columns = layout.columns.map(({ name }, place): WatchedColumn => ({
    name,
    kind: place === target ? 'relation' : models[place] ? 'number' : 'category',
    series: { start, values: watched[place], time },
    model: models[place],
    forecast: emptyForecast(),
    labels: categories[place] ?? [],
  }));
  // With a target, the surprise also moves with the inputs. Among the defaults, the columns' own models are the judge.
  const isOwn = target === null && !setup.models.some(({ type }) => type === 'per-column');
  const lacksScores = isOwn && setup.models.some((model) => typeOf(model).lacksScores);
  return {
    columns,
    scores,
    surpriseAt: (row) => surprise[row - start],
    lacksScores,
    describeParameter: (source, from, to) => describeParameter(segment!, retained, setup, source, from, to),
    isForetold: (from, to, wouldScoresShow) =>
      isOwn && isForetold(retained, from, to, wouldScoresShow && scores.length > 0),
    falseAlarmEvery: options.falseAlarmEvery,
    minShift: options.minShift,
    changes: options.changes,
  };
}
