import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Scenario } from '../scenarios/index.js';
import { type ModelEvidence, Monitor, type MonitorEvent, type MonitorOptions } from '../src/index.js';
import { candidateEvidence, learnSegment } from '../src/monitor/learn.js';
import { parseOptions } from '../src/monitor/options.js';
import { WARM_UP_ROWS } from '../src/monitor/profile.js';
import { retain, retainedEnd, startRetained } from '../src/monitor/row-buffer.js';
import { scoreSegment } from '../src/monitor/score.js';
import { boundaryAfter, openSegment } from '../src/monitor/segment.js';
import { setupOf } from '../src/monitor/stream-state.js';
import { constantColumn, rowCount, sliceRows } from '../src/numerics/columns.js';
import { withTemporaries } from '../src/numerics/pool.js';
import { Random } from '../src/numerics/random.js';

/** Numeric columns by name. */
export type Data = Record<string, Float64Array>;

const BATCH_ROWS = 1024;

/** Evidence of the raw values on every row, with no restart: what the references calculate. */
export const RAW: MonitorOptions = { standardize: false, onChange: 'continue' };

export function simulated(scenario: Pick<Scenario, 'generate'>, seed: number, rows: number): Data {
  const data: Data = {};
  let row = 0;
  for (const record of scenario.generate(new Random(seed), rows)) {
    for (const name in record) (data[name] ??= new Float64Array(rows))[row] = Number(record[name] ?? NaN);
    if (++row === rows) break;
  }
  return data;
}

/** A file of reference data, or null if EVMON_DATA does not say where they are. */
export function referenceData(file: string): Data | null {
  if (!process.env.EVMON_DATA) return null;
  const text = readFileSync(join(process.env.EVMON_DATA, 'reference', file), 'utf8');
  const [names, ...rows] = text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return Object.fromEntries(
    names.map((name, index) => [name, Float64Array.from(rows, (cells) => Number(cells[index]))]),
  );
}

export function mapData(data: Data, transform: (values: Float64Array, name: string) => Float64Array): Data {
  return Object.fromEntries(Object.entries(data).map(([name, values]) => [name, transform(values, name)]));
}

export function eventsOf(data: Data, options: MonitorOptions): MonitorEvent[] {
  const monitor = new Monitor(options);
  const [names, columns] = [Object.keys(data), Object.values(data)];
  const events: MonitorEvent[] = [];
  for (let start = 0; start < columns[0].length; start += 8192) {
    const batch = columns.map((column) => column.subarray(start, start + 8192));
    events.push(...monitor.pushTable({ names, columns: batch, length: batch[0].length }));
  }
  return [...events, ...monitor.finish()];
}

/**
 * The first model's final evidence under `onChange: continue`. That does not depend on the detector, which costs far
 * more than the evidence does on wide data, so this drives one segment without it. A test holds the two equal.
 */
export function evidenceOf(data: Data, given: MonitorOptions): ModelEvidence {
  const options = parseOptions(given);
  const [names, columns] = [Object.keys(data), Object.values(data)];
  const layout = { time: null, leftOut: [], columns: names.map((name) => ({ name, kind: 'number' as const })) };
  const target = options.target === undefined ? null : names.indexOf(options.target);
  const setup = setupOf({ layout, target, categories: [], defaults: null }, options);
  const rows = columns[0].length;
  const retained = startRetained(names.length);
  const readOn = (needed: number): void => {
    const batch = sliceRows(columns, retainedEnd(retained), retainedEnd(retained) + BATCH_ROWS);
    const watched = batch.map((column, index) => (index === target ? column.slice() : column));
    withTemporaries(() => retain(retained, batch, watched, constantColumn('missing', rowCount(batch)), needed));
  };
  readOn(0);
  const segment = openSegment(0, 0, Math.min(WARM_UP_ROWS, rows), retained, setup);
  while (segment.cursor < rows) {
    const boundary = boundaryAfter(segment, segment.learned, options.batchSize);
    if (retainedEnd(retained) < Math.min(boundary, rows)) readOn(segment.cursor);
    scoreSegment(segment, retained, setup, Math.min(boundary, retainedEnd(retained)), Infinity);
    if (segment.cursor === boundary) learnSegment(segment, retained, setup, false);
  }
  learnSegment(segment, retained, setup, true);
  return candidateEvidence(segment, setup)[0][1];
}
