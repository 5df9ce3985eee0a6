// One key's rows: the first wait until they can settle the columns, and the rest are run as they come.
import { InputError } from '../errors.js';
import { startSchemaDrift } from '../records/schema-drift.js';
import type { Table } from '../records/table.js';
import { concatenateTables, MOST_COLUMNS, sliceTable, thawTable } from '../records/tables.js';
import { startUndecided } from '../records/undecided-columns.js';
import { chooseSetup } from './choose-setup.js';
import { describeLateText, runGap, runTable, skip, stepRun } from './decode-rows.js';
import type { SummaryEvent } from './events.js';
import { finishRun } from './main-loop.js';
import { posteriorsOf, predictionOf } from './prediction.js';
import { WARM_UP_ROWS } from './profile.js';
import { startRun } from './run.js';
import { type Settled, setupOf, type Stream, type StreamContext } from './stream-state.js';
import { addWaiting, countWaiting, showsStep } from './waiting.js';

/** The most cells decoded at once, however many rows a table has. */
const MOST_CELLS = 1 << 20;

function choose(stream: Stream, sample: Table, { options, specifications, notify }: StreamContext): Settled {
  const { chosen, ...base } = chooseSetup(sample, options, specifications);
  const { layout, target } = base;
  const targetName = target === null ? null : layout.columns[target].name;
  const setup = setupOf(base, options);
  const models = setup.models.map(({ name }) => name);
  notify({ type: 'setup', key: stream.key, layout, target: targetName, models, specifications: [...chosen] });
  return {
    ...base,
    drift: startSchemaDrift(sample, layout),
    undecided: startUndecided(sample, layout),
    run: startRun(setup, stream.rows - 1),
  };
}

/** Settles the columns from the waiting rows, and runs those. */
function settle(stream: Stream, context: StreamContext): void {
  const waiting = stream.waiting.map(({ row, table }) => ({ row, table: thawTable(table) }));
  try {
    const { size } = new Set(waiting.flatMap(({ table }) => table.names));
    if (size > MOST_COLUMNS)
      throw new InputError(`The first rows have ${size} fields, and the limit is ${MOST_COLUMNS}.`);
    stream.settled = choose(stream, concatenateTables(waiting.map(({ table }) => table)), context);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    context.refuse(error);
    for (const { row, table } of waiting) {
      for (let position = 0; position < table.length; position++)
        skip(stream, row + position, table, { position, reason: error.message }, context);
    }
  }
  stream.waiting = [];
  if (!stream.settled) return;
  let next = 0;
  for (const { row, table } of waiting) {
    runGap(stream, row - next, context);
    runTable(stream, table, row, context);
    next = row + table.length;
  }
  runGap(stream, stream.rows - next, context);
}

export function pushRows(stream: Stream, table: Table, context: StreamContext): void {
  let position = 0;
  for (; !stream.settled && position < table.length; position++) {
    const row = stream.rows++;
    const reason = table.faults?.get(position);
    if (reason !== undefined) skip(stream, row, table, { position, reason }, context);
    else addWaiting(stream.waiting, row, table, position);
    const { key, target } = context.options;
    if (countWaiting(stream.waiting) >= WARM_UP_ROWS || (target === undefined && showsStep(stream.waiting, key)))
      settle(stream, context);
  }
  while (stream.settled && position < table.length) {
    const slice = sliceTable(table, position, position + Math.ceil(MOST_CELLS / stream.settled.layout.columns.length));
    position += slice.length;
    stream.rows += slice.length;
    runTable(stream, slice, stream.rows - slice.length, context);
  }
}

export function finishStream(stream: Stream, context: StreamContext): SummaryEvent {
  if (stream.waiting.length > 0) settle(stream, context);
  if (stream.settled) stepRun(stream, context, finishRun);
  const { key, rows, skipped, alerts, settled } = stream;
  for (const { place, labels } of settled?.undecided.untyped.filter(({ labels }) => labels.length > 0) ?? [])
    context.notify({
      type: 'remark',
      key,
      row: rows - 1,
      message: describeLateText(settled!, place, labels[0], false),
    });
  const minorChanges = settled?.run.detector.minorChanges ?? 0;
  const summary = { type: 'summary' as const, key, rows, skipped, alerts, minorChanges };
  if (!settled?.run.segment) return { ...summary, models: {}, posteriors: {}, prediction: {} };
  const [{ run }, setup] = [settled, setupOf(settled, context.options)];
  const models = Object.fromEntries(run.lastEvidence);
  return { ...summary, models, posteriors: posteriorsOf(run, setup), prediction: predictionOf(run, setup) };
}
