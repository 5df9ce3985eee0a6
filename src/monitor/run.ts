import type { ParameterScores } from '../detection/context.js';
import type { Finding } from '../detection/finding.js';
import { settleBurst } from '../detection/outliers.js';
import { type Detector, startDetector } from '../detection/state.js';
import { RETAINED_ROWS } from '../models/series/priors.js';
import { MOST_CLASSES } from '../models/types/logistic-regression.js';
import { type Columns, constantColumn } from '../numerics/columns.js';
import { temporaryCopy, withTemporaries } from '../numerics/pool.js';
import { alertOf, type Report, timeAt } from './alerts.js';
import { resolveDefault } from './choose-setting.js';
import { type ColumnModels, examineRows, followMajorChange, startColumnModels } from './column-models.js';
import { type Quality, startQuality, watchQuality } from './data-quality.js';
import { seasonalModel } from './default-models.js';
import { contextOf } from './detector-context.js';
import type { AlertEvent, EvidenceEvent, ModelEvidence } from './events.js';
import { emptyHeld, type Held, heldEnd, heldRows, hold } from './held.js';
import { type Leadership, updateLeader } from './leader.js';
import { labelColumns, type Setting } from './line-up.js';
import type { ObservedRows, Observer } from './observer.js';
import { type ResolvedModel, typeOf } from './options.js';
import { WARM_UP_ROWS } from './profile.js';
import {
  boundaryAfter,
  gridSteps,
  learnSegment,
  openSegment,
  rejoin,
  reweigh,
  scoreSegment,
  type Segment,
  standings,
} from './segment.js';

/** The main loop's state: decoded rows go in, and are scored, examined and learned. */
export interface Run {
  readonly held: Held;
  readonly quality: Quality;
  readonly columns: ColumnModels;
  readonly detector: Detector;
  /** What a migration found in the last rows, which the release before had not yet reported. */
  readonly unraised: Finding[];
  readonly leadership: Leadership;
  segment: Segment | null;
  /** Set while the next segment waits for its warm-up rows. */
  restartAt: number | null;
  /** The last row that counts as read. Events from rows that are gone over again are raised here. */
  horizon: number;
  /** Evidence up to this many rows is old news. */
  reportedRows: number;
  /** The user has been told of a target value that could not be scored. */
  classRefused: boolean;
  /** The standings last sent. */
  latest: [name: string, ModelEvidence][];
}

/** The run's surroundings. */
export interface Outlet {
  readonly key: string | null;
  readonly setting: Setting;
  /** The default rivals, which may be added to; null if the user chose them. */
  readonly defaults: ResolvedModel[] | null;
  /** `row` is the row whose arrival raised the event, which orders events across keys. */
  emit(event: AlertEvent | EvidenceEvent, row: number): void;
  remark(message: string, row: number): void;
  readonly observer?: Observer;
}

export function startRun(setting: Setting, horizon: number): Run {
  const { layout, seed } = setting;
  return {
    held: emptyHeld(layout.columns.length),
    quality: startQuality(layout.columns.map(({ name, kind }) => ({ name, category: kind === 'category' }))),
    columns: startColumnModels(setting),
    detector: startDetector(layout.columns.length, seed),
    unraised: [],
    leadership: { leader: null, aheadUntil: 0 },
    segment: null,
    restartAt: 0,
    horizon,
    reportedRows: 0,
    classRefused: false,
    latest: [],
  };
}

const ROWS_SHOWN_BEFORE = 1000;

function observed({ held }: Run, { layout, categories }: Setting, from: number, to: number): ObservedRows {
  const { raw, time } = heldRows(held, from, to);
  return { layout, categories, firstRow: from, columns: raw, time };
}

function raise(run: Run, report: Report, outlet: Outlet, row = Math.max(report.row, run.horizon)): void {
  const alert = alertOf(report, row, outlet.key, run.held, outlet.setting);
  outlet.emit(alert, row);
  const from = Math.max(alert.startRow - ROWS_SHOWN_BEFORE, row - RETAINED_ROWS / 2, 0);
  outlet.observer?.alert(alert, observed(run, outlet.setting, from, row + 1));
}

/** Brings a seasonal rival into the defaults when a column's models have found a cycle, or a better one. */
function followSeason(run: Run, segment: Segment, { defaults, setting, ...outlet }: Outlet): void {
  const period = run.columns.models.find((model) => model?.cycle)?.cycle?.period;
  if (!defaults || !period || setting.target !== null) return;
  const model = resolveDefault(seasonalModel(period));
  const known = defaults.findIndex(({ name }) => name === model.name);
  if (JSON.stringify(defaults[known]) === JSON.stringify(model)) return;
  const evidences = standings(segment, setting).map(([, { logEvidence }]) => logEvidence);
  const place = known < 0 ? defaults.length : known;
  defaults[place] = model;
  rejoin(segment, place, evidences[known] ?? Math.max(...evidences), run.held, setting);
  reweigh(segment, setting);
  const length =
    period.unit === 'rows' ? `${Number(period.length.toFixed(1))} rows` : String(seasonalModel(period).period);
  outlet.remark(`Found a cycle of ${length}; the seasonal model uses it.`, segment.cursor - 1);
}

function report(run: Run, segment: Segment, outlet: Outlet): void {
  const { key, setting } = outlet;
  const rows = segment.cursor;
  if (rows <= Math.max(run.reportedRows, segment.scoredFrom)) return;
  const row = Math.max(rows - 1, run.horizon);
  run.latest = standings(segment, setting);
  const time = timeAt(run.held, setting.layout.time, rows - 1, row);
  const models = Object.fromEntries(run.latest.map(([name, evidence]) => [name, { ...evidence }]));
  outlet.emit(
    { type: 'evidence', key, rows, segment: segment.index, batchRows: rows - segment.reported, time, models },
    row,
  );
  run.latest.forEach(([, { logEvidence }], place) => (segment.rivals[place].reported = logEvidence));
  run.reportedRows = segment.reported = rows;

  const overtaking = updateLeader(run.leadership, run.latest, rows, Math.log(setting.options.falseAlarmEvery));
  if (overtaking) raise(run, { kind: 'leader', row: rows - 1, columns: [], ...overtaking }, outlet);
}

function remarkOnClasses(run: Run, segment: Segment, outlet: Outlet, from: number): void {
  const { setting } = outlet;
  if (run.classRefused || setting.target === null || !setting.models.some((model) => typeOf(model).classifies)) return;
  const { levels } = segment.profiles[setting.target];
  const values = heldRows(run.held, from, segment.cursor).raw[setting.target];
  const refused = values.findIndex((value) => !Number.isNaN(value) && !levels.includes(value));
  if (refused < 0) return;
  run.classRefused = true;
  const problem = `The target is taken as classes, so a late fraction or a class after the first ${MOST_CLASSES} is not scored.`;
  outlet.remark(`${problem} If it is a measurement, choose a linear-regression model.`, from + refused);
}

/** Opens the segment that is waiting, if its warm-up rows have come. At the end, half of what there is must do. */
function openWaiting(run: Run, setting: Setting, final: boolean): Segment | null {
  if (run.restartAt === null) return run.segment;
  const available = heldEnd(run.held) - run.restartAt;
  if (available < WARM_UP_ROWS && !final) return null;
  const short = setting.options.standardize ? Math.ceil(available / 2) : available;
  const index = run.segment ? run.segment.index + 1 : 0;
  run.segment = openSegment(index, run.restartAt, available < WARM_UP_ROWS ? short : WARM_UP_ROWS, run.held, setting);
  run.horizon = Math.max(run.horizon, run.restartAt + Math.min(available, WARM_UP_ROWS) - 1);
  run.restartAt = null;
  return run.segment;
}

/** Has a new segment begin at `start`, once its warm-up rows have come. What the old one made of them is forgotten. */
export function awaitSegment(run: Run, { target }: Setting, start: number): void {
  run.restartAt = start;
  const { surprise, watched } = heldRows(run.held, Math.max(start, run.columns.cursor), heldEnd(run.held));
  for (const column of target === null ? [surprise] : [surprise, watched[target]]) column.fill(NaN);
}

/** Examines rows up to `end`, or to the first with a finding, and raises what is found. */
function examine(run: Run, outlet: Outlet, end: number, scores: readonly ParameterScores[]): void {
  const { held, columns, detector } = run;
  const { setting, observer, key } = outlet;
  const segment = run.restartAt === null ? run.segment : null;
  const findings = examineRows(columns, detector, end, {
    held,
    setting,
    context: contextOf(columns, held, segment, segment ? scores : [], setting),
    steps: gridSteps(segment),
    onStatistic: observer?.statistic.bind(observer, key),
  });
  run.horizon = Math.max(run.horizon, columns.cursor - 1);
  for (const finding of findings) raise(run, finding, outlet);
  for (const finding of findings) {
    if (finding.kind !== 'change' || finding.severity === 'minor') continue;
    followMajorChange(columns, detector, setting);
    if (setting.options.onChange === 'continue') continue;
    // A faint change may be found after a later and louder one, which has already begun a segment.
    awaitSegment(run, setting, Math.max(finding.startRow, run.restartAt ?? run.segment!.start));
    run.reportedRows = Math.max(run.reportedRows, run.horizon);
  }
}

/** Takes the held rows as far as they go: score, examine, and at each boundary learn and report. */
function advance(run: Run, outlet: Outlet, final: boolean): void {
  const { held, columns } = run;
  const { setting } = outlet;
  let scores: ParameterScores[] = [];
  for (;;) {
    // The columns' own models need no warm-up, so the rows are examined while a segment waits for its.
    const examinable =
      run.restartAt === null ? run.segment!.cursor : Math.min(run.restartAt + WARM_UP_ROWS, heldEnd(held));
    if (columns.cursor < examinable) {
      examine(run, outlet, examinable, scores);
      continue;
    }
    const segment = openWaiting(run, setting, final);
    if (!segment) return;
    const { cursor } = segment;
    const boundary = boundaryAfter(segment, segment.learned, setting.options.batchSize);
    if (cursor === boundary) {
      learnSegment(segment, held, setting, false);
      followSeason(run, segment, outlet);
      report(run, segment, outlet);
    } else if (cursor < heldEnd(held)) {
      scores = scoreSegment(segment, held, setting, Math.min(boundary, heldEnd(held)), columns.cursor);
      remarkOnClasses(run, segment, outlet, cursor);
    } else {
      return;
    }
  }
}

/** Runs some decoded rows. `bad` holds the positions of those that could not be read. */
export function runRows(
  run: Run,
  columns: Columns,
  time: Float64Array,
  bad: ReadonlySet<number>,
  outlet: Outlet,
): void {
  const faults = withTemporaries(() => {
    const { target, layout, options } = outlet.setting;
    // The target's cells are overwritten by its prediction errors.
    const watched = columns.map((column, index) => (index === target ? temporaryCopy(column) : column));
    for (const index of labelColumns(outlet.setting)) watched[index] = constantColumn('missing', time.length);
    const found = watchQuality(run.quality, watched, bad, heldEnd(run.held), options.falseAlarmEvery);
    hold(run.held, columns, watched, layout.time ? time : constantColumn('missing', time.length), run.columns.cursor);
    if (target !== null)
      heldRows(run.held, heldEnd(run.held) - time.length, heldEnd(run.held)).watched[target].fill(NaN);
    return found;
  });
  const end = heldEnd(run.held);
  outlet.observer?.rows(outlet.key, observed(run, outlet.setting, end - time.length, end));
  for (const finding of run.unraised.splice(0)) raise(run, finding, outlet, end - time.length);
  for (const fault of faults) raise(run, fault, outlet);
  advance(run, outlet, false);
}

export function finishRun(run: Run, outlet: Outlet): void {
  for (const finding of run.unraised.splice(0)) raise(run, finding, outlet);
  advance(run, outlet, true);
  const burst = settleBurst(
    run.detector,
    contextOf(run.columns, run.held, run.segment, [], outlet.setting),
    run.horizon,
    true,
  );
  if (burst) raise(run, burst, outlet);
  const { segment } = run;
  if (!segment) return;
  const gains = new Map(segment.cursor === segment.reported ? run.latest : []);
  learnSegment(segment, run.held, outlet.setting, true);
  report(run, segment, outlet);
  if (gains.size === 0 && segment.cursor > segment.scoredFrom) return;
  // No row is new, but an estimate may just have been improved.
  run.latest = standings(segment, outlet.setting);
  for (const [name, evidence] of run.latest)
    evidence.conditionalLogEvidence += gains.get(name)?.conditionalLogEvidence ?? 0;
}
