// The models of each column, which outlive the segments, and the loop that takes rows through them and the detector.
import type { Context } from '../detection/context.js';
import { allocate, examineRow, restartOdds } from '../detection/detector.js';
import type { Finding } from '../detection/finding.js';
import { type Detector, startColumnState } from '../detection/state.js';
import type { Period } from '../models/context.js';
import { parsePeriod } from '../models/period.js';
import { advanceColumn, type ColumnModel, startColumnModel } from '../models/series/column.js';
import { absorbForecasts, type Joint, startJoint } from '../models/series/joint.js';
import { refitColumn } from '../models/series/refit.js';
import { resolveName } from '../records/resolve-name.js';
import type { Setup } from './model-set.js';
import { type RetainedRows, storeColumnDensity } from './row-buffer.js';

export interface ColumnModels {
  /** By the column's place; null for a category. A target's are of its prediction errors. */
  readonly models: (ColumnModel | null)[];
  joint: Joint;
  /** The next row to take. */
  cursor: number;
}

/** The numeric columns whose joint density is kept: those that the models describe. */
export function jointPlaces({ layout, target, models: [{ columns: named }] }: Setup): number[] {
  const names = layout.columns.map(({ name }) => name);
  const wanted = named?.map((name) => resolveName(name, names)) ?? names;
  return [...names.keys()].filter(
    (place) => target === null && layout.columns[place].kind !== 'category' && wanted.includes(names[place]),
  );
}

export function hasModel({ layout, target }: Setup, place: number): boolean {
  return layout.columns[place].kind !== 'category' || place === target;
}

export function startColumnModels(setup: Setup, cursor = 0): ColumnModels {
  const models = setup.layout.columns.map((_, place) =>
    hasModel(setup, place) ? { ...startColumnModel(), since: cursor } : null,
  );
  return { models, joint: startJoint(jointPlaces(setup).length), cursor };
}

/** At a major change the columns' dependence is learned anew, and so are a target's errors, whose models restart. */
export function followMajorChange(columns: ColumnModels, detector: Detector, setup: Setup): void {
  const { target, options } = setup;
  columns.joint = startJoint(jointPlaces(setup).length);
  if (target === null || options.onChange === 'continue') return;
  columns.models[target] = { ...startColumnModel(), since: columns.cursor };
  detector.columns[target] = startColumnState(columns.cursor);
  detector.pending = detector.pending.filter(({ place }) => place !== target);
}

/** The cycle that the user has named, for the stream or for a model. */
function givenPeriod({ options }: Setup): Period | null {
  const entries: readonly object[] = [options, ...(options.models ?? [])];
  const period = entries
    .map((entry) => (entry as { period?: number | string }).period)
    .find((each) => each !== undefined);
  return period === undefined ? null : parsePeriod(period);
}

export interface Examination {
  readonly retained: RetainedRows;
  readonly setup: Setup;
  readonly context: Context;
  /** By the column's place, the step over which the other models see its values spread, or 0. */
  readonly steps: readonly number[];
  readonly onStatistic?: (row: number, statistic: number) => void;
}

/** Takes rows up to `end` through the columns' models and the detector, but stops after a row with findings. */
export function examineRows(
  columns: ColumnModels,
  detector: Detector,
  end: number,
  examination: Examination,
): Finding[] {
  const { retained, setup, context, onStatistic } = examination;
  const places = jointPlaces(setup);
  const forecasts = places.map((place) => context.columns[place].forecast);
  const steps = places.map((place) => examination.steps[place] ?? 0);
  const [odds, period] = [restartOdds(context), givenPeriod(setup)];
  const modelled = context.columns.filter(({ model }) => model);
  const findings: Finding[] = [];
  let allocation = allocate(detector, context);
  while (columns.cursor < end && findings.length === 0) {
    const row = columns.cursor++;
    for (let at = 0; at < modelled.length; at++)
      advanceColumn(modelled[at].model!, modelled[at].series, row, odds, modelled[at].forecast);
    storeColumnDensity(retained, row, absorbForecasts(columns.joint, forecasts, steps, row));
    const features = detector.features.length;
    const statistic = examineRow(detector, context, allocation, row, findings);
    onStatistic?.(row, statistic);
    if (detector.features.length > features) allocation = allocate(detector, context);
    for (let at = 0; at < modelled.length; at++) refitColumn(modelled[at].model!, modelled[at].series, row, period);
  }
  return findings;
}
