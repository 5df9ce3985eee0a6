import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Scenario } from '../scenarios/index.js';
import { Monitor, type MonitorEvent, type MonitorOptions, type SummaryEvent } from '../src/index.js';
import { Random } from '../src/numerics/random.js';

/** Numeric columns by name. */
export type Data = Record<string, Float64Array>;

/** Evidence of the raw values on every row, with no restart: what the references calculate. */
export const RAW: MonitorOptions = { standardize: false, onChange: 'continue' };

export function simulated(scenario: Pick<Scenario, 'generate'>, seed: number, rows: number): Data {
  const data: Data = {};
  let row = 0;
  for (const record of scenario.generate(new Random(seed), rows)) {
    for (const name in record) (data[name] ??= new Float64Array(rows))[row] = Number(record[name] ?? NaN);
    row++;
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
    const piece = columns.map((column) => column.subarray(start, start + 8192));
    events.push(...monitor.pushTable({ names, columns: piece, length: piece[0].length }));
  }
  return [...events, ...monitor.finish()];
}

export function summaryOf(data: Data, options: MonitorOptions): SummaryEvent {
  return eventsOf(data, options).at(-1) as SummaryEvent;
}
