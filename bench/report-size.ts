// What the dashboard costs: the size of a report, time, and memory with readers that stall.
// Usage: npm run build && node --expose-gc --import tsx bench/report-size.ts
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { scenarios, type ScenarioRecord } from '../scenarios/index.js';
import { openDashboard } from '../src/dashboard/index.js';
import type { MonitorEvent } from '../src/monitor/events.js';
import { Monitor } from '../src/monitor/monitor.js';
import type { ObservedRows, Observer } from '../src/monitor/observer.js';
import { Random } from '../src/numerics/random.js';
import { count, markdownRow, markdownTable } from './report.js';

const ROWS = 1_000_000;
const STALLED_READERS = 20;

/** A table's worth of what a monitor told its observer and its sinks. */
interface Batch {
  readonly rows: ObservedRows[];
  readonly statistics: [row: number, value: number][];
  readonly alerts: Parameters<Observer['alert']>[];
  events: MonitorEvent[];
}

/** The monitor runs once, beforehand, so that what is measured is the dashboard alone. */
function record(name: string, rows: number): Batch[] {
  const batches: Batch[] = [];
  const copy = (seen: ObservedRows): ObservedRows => ({
    ...seen,
    columns: seen.columns.map((column) => column.slice()),
    time: seen.time.slice(),
  });
  const current = (): Batch => batches[batches.length - 1];
  const observer: Observer = {
    rows: (_, seen) => current().rows.push(copy(seen)),
    statistic: (_, row, value) => current().statistics.push([row, value]),
    alert: (alert, around) => current().alerts.push([alert, copy(around)]),
  };
  const monitor = new Monitor({}, { observer });
  const table: ScenarioRecord[] = [];
  for (const row of scenarios.find((scenario) => scenario.name === name)?.generate(new Random(1), rows) ?? []) {
    if (table.push(row) < 500) continue;
    batches.push({ rows: [], statistics: [], alerts: [], events: [] });
    current().events = monitor.push(table.splice(0));
  }
  return batches;
}

async function retainedBytes(): Promise<number> {
  // Buffers are given back a moment after the collection that frees them.
  for (let round = 0; round < 3; round++) await setImmediate(globalThis.gc?.());
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** Asks for the page's data, and never reads the answer. */
async function stall(url: string): Promise<Socket> {
  const { hostname, port } = new URL(url);
  const socket = connect(Number(port), hostname).on('error', () => {});
  socket.write('GET /internal/view HTTP/1.1\r\nHost: localhost\r\n\r\n');
  await once(socket, 'readable');
  return socket;
}

async function measure(batches: Batch[], keys: number, readers: number): Promise<string[]> {
  const folder = mkdtempSync(join(tmpdir(), 'evmon-'));
  const report = join(folder, 'report.html');
  const dashboard = await openDashboard({
    serve: 0,
    report,
    title: 'latency',
    falseAlarmEvery: 1e5,
  });
  const observer = dashboard.observerFor();
  const sockets: Socket[] = [];
  const before = await retainedBytes();
  const started = process.cpuUsage();
  for (const [index, { rows, statistics, alerts, events }] of batches.entries()) {
    while (index === 20 && sockets.length < readers) sockets.push(await stall(dashboard.url ?? ''));
    for (let place = 0; place < keys; place++) {
      const key = keys === 1 ? null : `key ${place}`;
      for (const seen of rows) observer.rows(key, seen);
      for (const [row, value] of statistics) observer.statistic(key, row, value);
      for (const [alert, around] of alerts) observer.alert({ ...alert, key }, around);
      await dashboard.write(events.map((event) => ({ ...event, key })));
    }
    await setImmediate();
  }
  const { user, system } = process.cpuUsage(started);
  const memory = (await retainedBytes()) - before;
  await dashboard.close();
  for (const socket of sockets) socket.destroy();
  const { size } = statSync(report);
  rmSync(folder, { recursive: true });
  const rows = 500 * batches.length * keys;
  return [
    ...[rows, keys, readers].map(count),
    ((user + system) / rows).toFixed(2),
    (memory / 1e6).toFixed(1),
    (size / 1e6).toFixed(2),
  ];
}

if (!globalThis.gc) throw new Error('Run this with node --expose-gc.');
const long = record('latency', ROWS);
console.log(markdownTable(['Rows', 'Keys', 'Stalled readers', 'CPU, µs a row', 'Memory, MB', 'Report, MB'], []));
// The first run pays for compiling.
await measure(long, 1, 1);
console.log(markdownRow(await measure(long, 1, 0)));
console.log(markdownRow(await measure(long, 1, STALLED_READERS)));
console.log(markdownRow(await measure(record('latency', 1000), 10_000, 0)));
