// Takes the tables of a stream whose columns are settled to its main loop.
import { sliceRows } from '../numerics/columns.js';
import { decodeTable } from '../records/decode.js';
import { type Remark, watchFields, watchTimes, watchTypes } from '../records/schema-drift.js';
import type { Table } from '../records/table.js';
import { sliceTable } from '../records/tables.js';
import { quote } from '../records/text.js';
import { findLateText, settleMarks } from '../records/undecided-columns.js';
import { adoptCategory, canAdoptCategory } from './late-category.js';
import { runRows } from './main-loop.js';
import type { Setup } from './model-set.js';
import type { Emitter } from './report.js';
import type { Run } from './run.js';
import { type Settled, setupOf, type Stream, type StreamContext } from './stream-state.js';

/** Rows enter a run in slices no longer than this, which bounds the rows retained whatever the table's size. */
const LONGEST_SLICE = 1024;

/** Does a step of the main loop, and keeps the default models that it has added. */
export function stepRun(
  stream: Stream,
  { options, observer, emit, notify }: StreamContext,
  step: (run: Run, setup: Setup, emitter: Emitter) => Setup,
): void {
  const [{ key }, settled] = [stream, stream.settled!];
  const before = setupOf(settled, options);
  const { models } = step(settled.run, before, {
    key,
    observer,
    emit(event, row) {
      if (event.type === 'alert') stream.alerts++;
      emit(event, row);
    },
    remark: (message, row) => notify({ type: 'remark', key, row, message }),
  });
  if (models !== before.models) stream.settled = { ...settled, defaults: models };
}

type Fault = { readonly position: number; readonly column?: string; readonly reason: string };

export function skip(stream: Stream, row: number, table: Table, fault: Fault, context: StreamContext): void {
  const { position, column, reason } = fault;
  stream.skipped++;
  const place = { line: table.lines?.[position], ...(table.source !== undefined && { source: table.source }) };
  context.notify({ type: 'bad-row', key: stream.key, row, ...place, column, reason });
}

/** Remarks on the rows of a table that starts at `firstRow`. */
function remarkOn({ key }: Stream, table: Table, firstRow: number, context: StreamContext): Remark {
  return (sentence, position) => {
    const row = firstRow + position;
    const place = table.lines ? `line ${table.lines[position]}` : `row ${row}`;
    const message = `At ${place}${table.source === undefined ? '' : ` of ${table.source}`}: ${sentence}`;
    context.notify({ type: 'remark', key, row, message });
  };
}

/** Runs rows in which no column changes its kind. */
function decodeAndRun(stream: Stream, table: Table, firstRow: number, context: StreamContext): void {
  const [before, remark] = [stream.settled!, remarkOn(stream, table, firstRow, context)];
  const layout = settleMarks(before.undecided, table, before.layout, remark);
  if (layout !== before.layout) stream.settled = { ...before, layout };
  const { columns, time, skipped } = decodeTable(table, layout, before.categories);
  for (const row of skipped) skip(stream, firstRow + row.position, table, row, context);
  watchFields(before.drift, table, context.options, remark);
  watchTypes(before.drift, table, layout, columns, remark);
  watchTimes(before.drift, table, layout, time, remark);
  for (let start = 0, next = 0; start < table.length; start += LONGEST_SLICE) {
    const [end, bad] = [start + LONGEST_SLICE, new Set<number>()];
    for (; next < skipped.length && skipped[next].position < end; next++)
      if (!skipped[next].empty) bad.add(skipped[next].position - start);
    const rows = { columns: sliceRows(columns, start, end), time: time.subarray(start, end), bad };
    stepRun(stream, context, (run, setup, emitter) => runRows(run, rows, setup, emitter));
  }
}

/** Runs a table that starts at `firstRow`, cut wherever a column that began empty turns out to hold text. */
export function runTable(stream: Stream, table: Table, firstRow: number, context: StreamContext): void {
  const remark = remarkOn(stream, table, firstRow, context);
  const findFrom = (position: number): ReturnType<typeof findLateText> =>
    findLateText(stream.settled!.undecided, table, stream.settled!.layout, position);
  let start = 0;
  for (let late = findFrom(0); late; late = findFrom(start + 1)) {
    decodeAndRun(stream, sliceTable(table, start, late.position), firstRow + start, context);
    start = late.position;
    for (const { place, example, isCategory } of late.found) {
      const settled = stream.settled!;
      const isAdopted = isCategory && canAdoptCategory(settled, context.options);
      remark(describeLateText(settled, place, example, isAdopted), start);
      if (isAdopted) stream.settled = adoptCategory(settled, place, context.options);
    }
  }
  decodeAndRun(stream, sliceTable(table, start), firstRow + start, context);
}

export function describeLateText({ layout }: Settled, place: number, example: string, isAdopted: boolean): string {
  const result = isAdopted ? 'It is now monitored as categories, and the models restart' : 'The text is not monitored';
  return `Column ${quote(layout.columns[place].name)} began empty and has text, such as ${quote(example)}. ${result}.`;
}

/** Rows that were skipped before the columns were settled still take up row numbers. */
export function runGap(stream: Stream, count: number, context: StreamContext): void {
  for (let left = count; left > 0; left -= LONGEST_SLICE) {
    const time = new Float64Array(Math.min(left, LONGEST_SLICE)).fill(NaN);
    const rows = { columns: stream.settled!.layout.columns.map(() => time), time, bad: new Set(time.keys()) };
    stepRun(stream, context, (run, setup, emitter) => runRows(run, rows, setup, emitter));
  }
}
