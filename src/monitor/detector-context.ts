// What the detector is told of the models.
import type { Context, ParameterScores, WatchedColumn } from '../detection/context.js';
import { emptyForecast } from '../models/series/column.js';
import { constantColumn } from '../numerics/columns.js';
import { mean, present } from '../numerics/statistics.js';
import type { ColumnModels } from './column-models.js';
import { type Held, heldEnd, heldRows } from './held.js';
import type { Setting } from './line-up.js';
import { typeOf } from './options.js';
import { describeParameter } from './parameters.js';
import type { Segment } from './segment.js';

/** The rows before a stretch that show the usual lead of the user's models. */
const ROWS_COMPARED = 256;

/** See `Context.advantage`. */
function advantageOver(held: Held, start: number, end: number): number {
  const leads = (from: number, to: number): Float64Array => {
    const { surprise, columnDensity } = heldRows(held, from, to);
    return present(surprise.map((each, row) => -each - columnDensity[row]));
  };
  const usual = mean(leads(Math.max(start - ROWS_COMPARED, 0), start));
  return leads(start, end).reduce((total, lead) => total + lead - Math.max(usual, 0), 0) || 0;
}

export function contextOf(
  { models }: ColumnModels,
  held: Held,
  segment: Segment | null,
  scores: readonly ParameterScores[],
  setting: Setting,
): Context {
  const { layout, target, options, categories } = setting;
  const { start } = held;
  const { watched, surprise, time: times } = heldRows(held, start, heldEnd(held));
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
  const isOwn = target === null && !setting.models.some(({ type }) => type === 'per-column');
  const watchesSurprise = isOwn && setting.models.some((model) => typeOf(model).informsDetector);
  return {
    columns,
    scores,
    surprise: watchesSurprise ? { start, values: surprise, time } : null,
    describeParameter: (source, from, to) => describeParameter(segment!, held, setting, source, from, to),
    advantage: (from, to) => (isOwn && !setting.models[0].columns ? advantageOver(held, from, to) : 0),
    falseAlarmEvery: options.falseAlarmEvery,
    minShift: options.minShift,
    changes: options.changes,
  };
}
