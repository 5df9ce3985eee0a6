// Fits what a column's models hold fixed between fits: the shape, the known levels and the cycle. All of it is done at
// row counts that depend on the data alone.
import type { Period } from '../context.js';
import { cellOf, type ModelAverage, startAverage } from './average.js';
import { type ColumnModel, resolutionOf, restartOf, runAfresh, runSegment } from './column.js';
import { cycleAt, type FittedCycle, type Series, sliceSeries, withoutCycle } from './cycle.js';
import { Cell, type Reading, type Shape } from './filter.js';
import { fitLevels } from './levels.js';
import { fitPeriod, proposeCycle } from './periods.js';
import { RETAINED_ROWS, SERIES_PRIORS } from './priors.js';
import { fitShape } from './shape.js';

const FIRST_REFIT = 32;
/** The rows between refits: of a column that keeps changing, of one with a cycle, and of any other. */
const [CHANGING_INTERVAL, CYCLE_INTERVAL, LONGEST_INTERVAL] = [1024, 4096, 32_768];
/** In nats: what a cycle must gain, since its period was chosen on the same rows. */
const CYCLE_MARGIN = 10;
/** The rows before a restart from which the models that it replaces are rebuilt. */
const LEAD_ROWS = 256;

function standardised(model: ColumnModel, series: Series): Float64Array {
  const values = withoutCycle(model.cycle, series);
  for (let index = 0; index < values.length; index++) values[index] = (values[index] - model.centre) / model.unit;
  return values;
}

/** The current segment's models, begun again at `from` and run up to `to`. */
function rerun(
  model: ColumnModel,
  current: ModelAverage,
  series: Series,
  from: number,
  to: number,
): ModelAverage | null {
  return runSegment(model, series, from, to, (_, next) =>
    startAverage(current.start, next, cellOf(current, Cell.Deviation), current),
  ).average;
}

/** Refits the shape and, if it has changed, reruns all the models on the segment's rows. */
function refitShape(model: ColumnModel, current: ModelAverage, series: Series, levels = model.shape.levels): void {
  const end = series.start + series.values.length;
  const from = Math.max(current.start, series.start);
  const age = end - current.start;
  model.nextShapeFit = age < RETAINED_ROWS / 2 ? end + age : Infinity;
  const before = model.shape;
  const values = standardised(model, sliceSeries(series, from, end));
  model.shape = { ...fitShape(values, resolutionOf(model) / model.unit), levels };
  const parts = ({ skew, mode, zero, levels }: Shape): unknown[] => [skew?.bound, skew?.sign, mode, zero, levels];
  if (parts(before).every((part, at) => part === parts(model.shape)[at])) return;
  model.current = rerun(model, current, series, from, end) ?? current;
  model.restarts = [];
}

/** Takes the proposed cycle, keeps the present one, or does without, whichever has the most evidence on the rows. */
function refitCycle(model: ColumnModel, series: Series, given: Period | null): void {
  const period = model.cycle?.period;
  const proposed = given ? fitPeriod(given, series, true) : proposeCycle(series, period);
  if (!proposed && !period) return;
  if (proposed && proposed.cycle.period.length === period?.length) {
    model.cycle = proposed.cycle;
    return;
  }
  const existing = period ? fitPeriod(period, series, true) : null;
  const evidenceWith = (fitted: FittedCycle | null): [ColumnModel, number] => {
    const copy = { ...model, cycle: fitted?.cycle ?? null };
    return [copy, runAfresh(copy, series, fitted?.leftOut)];
  };
  const [[alternative, evidence], [, baseline]] = [evidenceWith(proposed), evidenceWith(existing)];
  if (evidence > baseline + CYCLE_MARGIN && alternative.current) {
    const current =
      alternative.changes > model.changes ? alternative.current : { ...alternative.current, start: model.since };
    Object.assign(model, alternative, { current, changes: model.changes, nextShapeFit: 0 });
  } else if (existing) model.cycle = existing.cycle;
}

/** Drops the cycle and the rows before the segment, if the segment spans many periods and favours another profile. */
function dropStaleCycle(model: ColumnModel, { start }: ModelAverage, all: Series): void {
  const { cycle } = model;
  const end = all.start + all.values.length;
  if (!cycle || start <= all.start || end - start < SERIES_PRIORS.sharpCycles * cycle.profile.length) return;
  const series = sliceSeries(all, start, end);
  const refitted = fitPeriod(cycle.period, series, true);
  if (!refitted) return;
  const kept = series.values.map((_, index) => cycleAt(cycle, start + index, series.time[index]));
  const [evidence, baseline] = [refitted.leftOut, kept].map((offsets) => runAfresh({ ...model }, series, offsets));
  if (evidence <= baseline + CYCLE_MARGIN) return;
  Object.assign(model, { cycle: null, since: start, nextRefit: 0 });
  runAfresh(model, series, undefined, Infinity);
}

/** Does the fits that are due after `row`, unless a recent restart or an outlier is still undecided. */
export function refitColumn(model: ColumnModel, all: Series, row: number, period: Period | null): void {
  const end = row + 1;
  const hasChanged = model.current !== null && model.current.start >= model.lastRefit;
  const isDue =
    end >= Math.max(model.nextRefit, model.since + FIRST_REFIT) ||
    (hasChanged && end >= model.lastRefit + Math.min(CHANGING_INTERVAL, FIRST_REFIT + (end - model.since) / 8));
  if (!model.current || (!isDue && end < model.nextShapeFit)) return;
  const isOpen = model.restarts.some(({ probability, readings }) => probability > 0.05 && readings < FIRST_REFIT);
  if (isOpen || cellOf(model.current, Cell.Outlier) > 0.5) return;
  const retained = (): Series => sliceSeries(all, Math.max(end - RETAINED_ROWS, model.since), end);
  dropStaleCycle(model, model.current, retained());
  const series = retained();
  if (!isDue) return refitShape(model, model.current, series);

  const age = end - model.since;
  const isSearched = hasChanged || end >= model.nextSearch || !model.cycle;
  if (isSearched) model.nextSearch = age < RETAINED_ROWS ? 0 : end + Math.min(age, 2 * LONGEST_INTERVAL);
  refitCycle(model, series, period ?? (isSearched ? null : model.cycle!.period));
  const levels = fitLevels(standardised(model, series), resolutionOf(model) / model.unit);
  if (levels?.means.length === model.shape.levels?.means.length) model.shape = { ...model.shape, levels };
  else refitShape(model, model.current, series, levels);
  model.lastRefit = end;
  model.nextRefit =
    end + Math.min(Math.ceil(age < RETAINED_ROWS ? age / 3 : age), model.cycle ? CYCLE_INTERVAL : LONGEST_INTERVAL);
}

/** A restart at row `start`, run up to `end`, with its log Bayes factor against the segment going on. */
export function weighRestart(
  model: ColumnModel,
  series: Series,
  start: number,
  end: number,
): { restart: ModelAverage; logBayesFactor: number } | null {
  const { current } = model;
  const before =
    current && rerun(model, current, series, Math.max(current.start, start - LEAD_ROWS, end - RETAINED_ROWS), start);
  if (!before) return null;
  const begin = (row: number, next: Reading): ModelAverage => restartOf(before, row, next);
  const changed = runSegment(model, series, start, end, begin);
  const unchanged = runSegment(model, series, start, end, begin, before);
  return changed.average && { restart: changed.average, logBayesFactor: changed.logDensity - unchanged.logDensity };
}
