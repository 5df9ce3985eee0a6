import { InputError } from '../errors.js';
import { sliceRows } from '../numerics/columns.js';
import { decodeTable, type Frame } from '../records/decode.js';
import {
  type Departures,
  type Remark,
  startDepartures,
  watchFields,
  watchTimes,
  watchTypes,
} from '../records/departures.js';
import type { Layout } from '../records/layout.js';
import { findLateText, type OpenQuestions, settleMarks, startOpenQuestions } from '../records/open-questions.js';
import type { Table } from '../records/table.js';
import { concatenateTables, MOST_COLUMNS, sliceTable, thawTable } from '../records/tables.js';
import { quote } from '../records/text.js';
import { chooseSetting } from './choose-setting.js';
import type { MonitorEvent, SummaryEvent } from './events.js';
import { adoptCategory, canAdoptCategory } from './late-category.js';
import type { Setting } from './line-up.js';
import type { Notice } from './notices.js';
import type { Observer } from './observer.js';
import type { ModelSpecification, ResolvedModel, ResolvedOptions } from './options.js';
import { posteriorsOf, predictionOf } from './outlook.js';
import { WARM_UP_ROWS } from './profile.js';
import { finishRun, type Outlet, type Run, runRows, startRun } from './run.js';
import { addWaiting, countWaiting, showsStep, type Waiting } from './waiting.js';

/** Rows enter a run in pieces no longer than this, which bounds the rows held whatever the table's size. */
const LONGEST_PIECE = 1024;
/** The most cells decoded at once, however many rows a table has. */
const MOST_CELLS = 1 << 20;

/** A stream whose columns are settled. */
export interface Settled {
  readonly layout: Layout;
  readonly target: number | null;
  readonly categories: string[][];
  /** Null if the options name the models. */
  readonly defaults: ResolvedModel[] | null;
  readonly departures: Departures;
  readonly questions: OpenQuestions;
  readonly run: Run;
}

/** All the state of one key. Plain data. */
export interface Stream {
  readonly key: string | null;
  rows: number;
  skipped: number;
  alerts: number;
  /** The first readable rows with their row numbers, until there are enough to settle the columns. */
  waiting: Waiting[];
  settled: Settled | null;
}

/** Hears all that comes of a stream's rows. */
export interface Listener {
  readonly emit: (event: MonitorEvent, row: number) => void;
  readonly notify: (notice: Notice) => void;
  /** Told why the waiting rows cannot be monitored. It throws to end the run, or returns to have them skipped. */
  readonly refuse: (error: InputError) => void;
  readonly observer?: Observer;
}

export interface Surroundings extends Listener {
  readonly options: ResolvedOptions;
  /** The `models` option as it was written. */
  readonly specifications: readonly ModelSpecification[] | undefined;
}

export function startStream(key: string | null): Stream {
  return { key, rows: 0, skipped: 0, alerts: 0, waiting: [], settled: null };
}

export function settingOf(
  settled: Pick<Settled, 'layout' | 'target' | 'categories' | 'defaults'>,
  options: ResolvedOptions,
): Setting {
  const { layout, target, categories, defaults } = settled;
  // The key stays out of the seed, so that a key's events are those of its rows on their own.
  return { options, seed: String(options.seed), layout, target, categories, models: defaults ?? options.models ?? [] };
}

function outletOf(stream: Stream, settled: Settled, listener: Surroundings): Outlet {
  const { key } = stream;
  return {
    key,
    setting: settingOf(settled, listener.options),
    defaults: settled.defaults,
    observer: listener.observer,
    emit(event, row) {
      if (event.type === 'alert') stream.alerts++;
      listener.emit(event, row);
    },
    remark: (message, row) => listener.notify({ type: 'remark', key, row, message }),
  };
}

function skip(
  stream: Stream,
  row: number,
  table: Table,
  { position, column, reason }: { position: number; column?: string; reason: string },
  listener: Surroundings,
): void {
  stream.skipped++;
  const place = { line: table.lines?.[position], ...(table.source !== undefined && { source: table.source }) };
  listener.notify({ type: 'bad-row', key: stream.key, row, ...place, column, reason });
}

function runFrame(frame: Frame, run: Run, outlet: Outlet): void {
  const { columns, time, skipped } = frame;
  for (let start = 0, next = 0; start < frame.length; start += LONGEST_PIECE) {
    const end = start + LONGEST_PIECE;
    const bad = new Set<number>();
    for (; next < skipped.length && skipped[next].position < end; next++) {
      if (!skipped[next].empty) bad.add(skipped[next].position - start);
    }
    runRows(run, sliceRows(columns, start, end), time.subarray(start, end), bad, outlet);
  }
}

/** Remarks on the rows of a table that starts at `firstRow`. */
function remarkOn({ key }: Stream, table: Table, firstRow: number, listener: Surroundings): Remark {
  return (sentence, position) => {
    const row = firstRow + position;
    const place = table.lines ? `line ${table.lines[position]}` : `row ${row}`;
    const message = `At ${place}${table.source === undefined ? '' : ` of ${table.source}`}: ${sentence}`;
    listener.notify({ type: 'remark', key, row, message });
  };
}

/** Runs rows in which no column changes its kind. */
function runStretch(stream: Stream, before: Settled, table: Table, firstRow: number, listener: Surroundings): Settled {
  const remark = remarkOn(stream, table, firstRow, listener);
  const layout = settleMarks(before.questions, table, before.layout, remark);
  const settled = (stream.settled = layout === before.layout ? before : { ...before, layout });
  const frame = decodeTable(table, layout, settled.categories);
  for (const row of frame.skipped) skip(stream, firstRow + row.position, table, row, listener);
  watchFields(settled.departures, table, listener.options, remark);
  watchTypes(settled.departures, table, layout, frame.columns, remark);
  watchTimes(settled.departures, table, layout, frame.time, remark);
  runFrame(frame, settled.run, outletOf(stream, settled, listener));
  return settled;
}

function runTable(stream: Stream, before: Settled, table: Table, firstRow: number, listener: Surroundings): Settled {
  const remark = remarkOn(stream, table, firstRow, listener);
  let settled = before;
  let start = 0;
  let late = findLateText(settled.questions, table, settled.layout, 0);
  for (; late; late = findLateText(settled.questions, table, settled.layout, start + 1)) {
    settled = runStretch(stream, settled, sliceTable(table, start, late.position), firstRow + start, listener);
    start = late.position;
    for (const { place, example, isCategory } of late.found) {
      const isAdopted = isCategory && canAdoptCategory(settled, listener.options);
      remark(describeLateText(settled, place, example, isAdopted), start);
      if (isAdopted) settled = adoptCategory(settled, place, listener.options);
    }
  }
  return runStretch(stream, settled, sliceTable(table, start), firstRow + start, listener);
}

function describeLateText({ layout }: Settled, place: number, example: string, isAdopted: boolean): string {
  const result = isAdopted ? 'It is now monitored as categories, and the models restart' : 'The text is not monitored';
  return `Column ${quote(layout.columns[place].name)} began empty and has text, such as ${quote(example)}. ${result}.`;
}

/** Rows that were skipped before the columns were settled still take up row numbers. */
function runGap(count: number, run: Run, outlet: Outlet): void {
  for (let left = count; left > 0; left -= LONGEST_PIECE) {
    const blank = new Float64Array(Math.min(left, LONGEST_PIECE)).fill(NaN);
    runRows(
      run,
      outlet.setting.layout.columns.map(() => blank),
      blank,
      new Set(blank.keys()),
      outlet,
    );
  }
}

function choose(stream: Stream, sample: Table, { options, specifications, notify }: Surroundings): Settled {
  const { chosen, ...base } = chooseSetting(sample, options, specifications);
  const { layout, target } = base;
  const targetName = target === null ? null : layout.columns[target].name;
  const setting = settingOf(base, options);
  const models = setting.models.map(({ name }) => name);
  notify({ type: 'setup', key: stream.key, layout, target: targetName, models, specifications: [...chosen] });
  return {
    ...base,
    departures: startDepartures(sample, layout),
    questions: startOpenQuestions(sample, layout),
    run: startRun(setting, stream.rows - 1),
  };
}

/** Settles the columns from the waiting rows, and runs those. */
function settle(stream: Stream, listener: Surroundings): void {
  const waiting = stream.waiting.map(({ row, table }) => ({ row, table: thawTable(table) }));
  try {
    const { size } = new Set(waiting.flatMap(({ table }) => table.names));
    if (size > MOST_COLUMNS)
      throw new InputError(`The first rows have ${size} fields, and the limit is ${MOST_COLUMNS}.`);
    stream.settled = choose(stream, concatenateTables(waiting.map(({ table }) => table)), listener);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    listener.refuse(error);
    for (const { row, table } of waiting) {
      for (let position = 0; position < table.length; position++)
        skip(stream, row + position, table, { position, reason: error.message }, listener);
    }
  }
  stream.waiting = [];
  let { settled } = stream;
  if (!settled) return;
  let next = 0;
  for (const { row, table } of waiting) {
    runGap(row - next, settled.run, outletOf(stream, settled, listener));
    settled = runTable(stream, settled, table, row, listener);
    next = row + table.length;
  }
  runGap(stream.rows - next, settled.run, outletOf(stream, settled, listener));
}

export function pushRows(stream: Stream, table: Table, listener: Surroundings): void {
  let position = 0;
  for (; !stream.settled && position < table.length; position++) {
    const row = stream.rows++;
    const reason = table.faults?.get(position);
    if (reason !== undefined) skip(stream, row, table, { position, reason }, listener);
    else addWaiting(stream.waiting, row, table, position);
    const { key, target } = listener.options;
    if (countWaiting(stream.waiting) >= WARM_UP_ROWS || (target === undefined && showsStep(stream.waiting, key)))
      settle(stream, listener);
  }
  while (stream.settled && position < table.length) {
    const piece = sliceTable(table, position, position + Math.ceil(MOST_CELLS / stream.settled.layout.columns.length));
    position += piece.length;
    stream.rows += piece.length;
    runTable(stream, stream.settled, piece, stream.rows - piece.length, listener);
  }
}

export function finishStream(stream: Stream, listener: Surroundings): SummaryEvent {
  if (stream.waiting.length > 0) settle(stream, listener);
  const { key, settled } = stream;
  if (settled) {
    const outlet = outletOf(stream, settled, listener);
    finishRun(settled.run, outlet);
    for (const { place, labels } of settled.questions.dormant) {
      if (labels.length > 0) outlet.remark(describeLateText(settled, place, labels[0], false), stream.rows - 1);
    }
  }
  const summary = {
    type: 'summary' as const,
    key,
    rows: stream.rows,
    skipped: stream.skipped,
    alerts: stream.alerts,
    minorChanges: settled?.run.detector.minorChanges ?? 0,
  };
  if (!settled?.run.segment) return { ...summary, models: {}, posteriors: {}, prediction: {} };
  const { run } = settled;
  const setting = settingOf(settled, listener.options);
  return {
    ...summary,
    models: Object.fromEntries(run.latest),
    posteriors: posteriorsOf(run, setting),
    prediction: predictionOf(run, setting),
  };
}
