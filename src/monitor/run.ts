import { detect } from '../detection/detector.js';
import { reportBurst } from '../detection/outliers.js';
import { type Quality, startQuality, watchQuality } from '../detection/quality.js';
import { LOOK_BACK, type Signal } from '../detection/signal.js';
import { type Detector, startDetector } from '../detection/state.js';
import { MOST_CLASSES } from '../models/types/logistic-regression.js';
import { parsePeriod } from '../models/period.js';
import { type Columns, constantColumn } from '../numerics/columns.js';
import { temporaryCopy, withTemporaries } from '../numerics/pool.js';
import { alertOf, type Report, timeAt } from './alerts.js';
import { seasonalModel } from './default-models.js';
import type { AlertEvent, EvidenceEvent, ModelEvidence } from './events.js';
import { emptyHeld, type Held, heldEnd, heldRows, hold } from './held.js';
import { type Leadership, updateLeader } from './leader.js';
import { labelColumns, type Setting } from './line-up.js';
import type { ObservedRows, Observer } from './observer.js';
import { resolveModel, type ResolvedModel, typeOf } from './options.js';
import { WARM_UP_ROWS } from './profile.js';
import {
  boundaryAfter,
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
  readonly detector: Detector;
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

export function startRun({ layout, target, seed, models }: Setting, horizon: number): Run {
  const signals = layout.columns.map(({ name, kind }, index): Signal => {
    return { name, kind: index === target ? 'relation' : kind === 'category' ? 'category' : 'number' };
  });
  // With a target, the surprise also moves with the inputs, and would blur the relation's alert.
  if (target === null && models.some((model) => typeOf(model).informsDetector))
    signals.push({ name: 'surprise', kind: 'surprise' });
  return {
    held: emptyHeld(layout.columns.length),
    quality: startQuality(layout.columns.map(({ name, kind }) => ({ name, category: kind === 'category' }))),
    detector: startDetector(signals, seed),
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
  const from = Math.max(alert.startRow - ROWS_SHOWN_BEFORE, row - LOOK_BACK / 2, 0);
  outlet.observer?.alert(alert, observed(run, outlet.setting, from, row + 1));
}

/** Brings a seasonal rival into the defaults when the detector has found a cycle, or a better one. */
function followSeason(run: Run, segment: Segment, { defaults, setting, ...outlet }: Outlet): void {
  const period = run.detector.tracks.find(({ season }) => season)?.season?.period;
  if (!defaults || !period || setting.target !== null) return;
  if (period.unit === 'milliseconds' && setting.layout.time?.kind !== 'date') return;
  const model = resolveModel(seasonalModel(period));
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

function score(run: Run, segment: Segment, outlet: Outlet, limit: number): void {
  const { setting } = outlet;
  const from = segment.cursor;
  scoreSegment(segment, run.held, setting, limit);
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

/** Takes the held rows as far as they go: score, examine, and at each boundary learn and report. */
function advance(run: Run, outlet: Outlet, final: boolean): void {
  const { held, detector } = run;
  const { setting } = outlet;
  const { options, categories } = setting;
  const period = options.period === undefined ? null : parsePeriod(options.period);
  const onStatistic = outlet.observer?.statistic.bind(outlet.observer, outlet.key);
  const settings = {
    falseAlarmEvery: options.falseAlarmEvery,
    minShift: options.minShift,
    period,
    categories,
    onStatistic,
  };
  const { watched, surprise, time } = heldRows(held, held.start, heldEnd(held));
  const recent = { start: held.start, signals: [...watched, surprise], time };

  for (let segment = openWaiting(run, setting, final); segment; segment = openWaiting(run, setting, final)) {
    const boundary = boundaryAfter(segment, segment.learned, options.batchSize);
    const finding = detect(detector, recent, segment.cursor, settings);
    run.horizon = Math.max(run.horizon, detector.frontier - 1);
    if (finding) {
      raise(run, finding, outlet);
      if (finding.kind !== 'change' || options.onChange === 'continue') continue;
      run.restartAt = finding.startRow;
      run.reportedRows = Math.max(run.reportedRows, run.horizon);
    } else if (segment.cursor === boundary) {
      learnSegment(segment, setting, false);
      followSeason(run, segment, outlet);
      report(run, segment, outlet);
    } else if (segment.cursor < heldEnd(held)) {
      score(run, segment, outlet, Math.min(boundary, heldEnd(held)));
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
    hold(
      run.held,
      columns,
      watched,
      layout.time ? time : constantColumn('missing', time.length),
      run.detector.frontier,
    );
    return found;
  });
  const end = heldEnd(run.held);
  outlet.observer?.rows(outlet.key, observed(run, outlet.setting, end - time.length, end));
  for (const fault of faults) raise(run, fault, outlet);
  advance(run, outlet, false);
}

export function finishRun(run: Run, outlet: Outlet): void {
  advance(run, outlet, true);
  const burst = reportBurst(run.detector.extremes, run.detector.tracks, run.horizon);
  if (burst) raise(run, burst, outlet);
  const { segment } = run;
  if (!segment) return;
  const gains = new Map(segment.cursor === segment.reported ? run.latest : []);
  learnSegment(segment, outlet.setting, true);
  report(run, segment, outlet);
  if (gains.size === 0 && segment.cursor > segment.scoredFrom) return;
  // No row is new, but an estimate may just have been improved.
  run.latest = standings(segment, outlet.setting);
  for (const [name, evidence] of run.latest)
    evidence.conditionalLogEvidence += gains.get(name)?.conditionalLogEvidence ?? 0;
}
