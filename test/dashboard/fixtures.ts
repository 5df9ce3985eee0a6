import { get } from 'node:http';
import { onTestFinished } from 'vitest';
import { type Dashboard, type DashboardOptions, openDashboard } from '../../src/dashboard/index.js';
import type { Report } from '../../src/dashboard/view.js';
import { type AlertEvent, Monitor, type MonitorOptions } from '../../src/index.js';
import type { EvidenceEvent } from '../../src/monitor/events.js';
import type { ObservedRows } from '../../src/monitor/observer.js';
import { rowsOf } from '../streams.js';

export const HOSTILE = '</script><img src=x onerror="document.title=`hacked`">';

/** One exact model, so that the monitor costs little. */
export const QUICK: MonitorOptions = { models: [{ name: 'steady', type: 'gaussian' }] };

/** A dashboard that lasts as long as the test. */
export async function open(options: Partial<DashboardOptions> = { serve: 0 }): Promise<Dashboard> {
  const dashboard = await openDashboard({ title: 'test', falseAlarmEvery: 1e5, ...options });
  onTestFinished(() => dashboard.close());
  return dashboard;
}

/** A real monitor, wired to the dashboard as the command wires it. */
export function attach(dashboard: Dashboard, options: MonitorOptions = QUICK, partition?: number) {
  const monitor = new Monitor(options, {
    observer: dashboard.observerFor(partition),
    onNotice: (notice) => dashboard.notice(notice, partition),
  });
  const deliver = async (events: ReturnType<Monitor['push']>) => {
    const stamp = (event) => ({ ...event, partition, ...(event.id && { id: `${partition}/${event.id}` }) });
    await dashboard.write(partition === undefined ? events : events.map(stamp));
    return events;
  };
  return {
    monitor,
    push: (records: object[]) => deliver(monitor.push(records)),
    finish: () => deliver(monitor.finish()),
  };
}

/** Normal noise of unit spread about a level. */
export const noise = (length: number, level: number, seed = 1, column = 'x', rest = {}) =>
  rowsOf(length, seed, (random) => ({ ...rest, [column]: level + random.normal() }));

/** Rows as an observer is shown them, for streams too long or too many to put through a monitor. */
export function observed(firstRow: number, columns: Record<string, Float64Array>): ObservedRows {
  const names = Object.keys(columns);
  const layout = { time: null, columns: names.map((name) => ({ name, kind: 'number' as const })), leftOut: [] };
  const time = new Float64Array(columns[names[0]].length).fill(NaN);
  return { layout, categories: [], firstRow, columns: Object.values(columns), time };
}

/** The event of a batch in which each model gained so much a row. */
export function batch(rows: number, batchRows: number, perRow: Record<string, number>, segment = 0): EvidenceEvent {
  const probability = 1 / Object.keys(perRow).length;
  const rest = { logEvidence: 0, standardError: 0, probability, engine: 'exact', annealingSteps: 0, health: 'ok' };
  const models = Object.entries(perRow).map(([name, gain]) => [
    name,
    { ...rest, conditionalLogEvidence: gain * batchRows },
  ]);
  return { type: 'evidence', key: null, rows, segment, batchRows, time: null, models: Object.fromEntries(models) };
}

export function changeAt(startRow: number, key: string | null = null, name = 'x'): AlertEvent {
  const columns = [{ name, change: 'mean-up' as const, before: 0, after: 1 }];
  const rest = { time: null, startTime: null, logBayesFactor: 20, evidenceDrop: 1, columns };
  return {
    type: 'alert',
    kind: 'change',
    severity: 'major',
    id: `change:${startRow}:${key}`,
    key,
    startRow,
    row: startRow + 19,
    ...rest,
  };
}

/** Unlike `fetch`, this lets a test set the Host header. */
export function request(dashboard: Dashboard, path: string, headers = {}, method = 'GET') {
  return new Promise<{ status: number; body: string }>((resolve, reject) => {
    get(new URL(path, dashboard.url), { headers, method, agent: false }, async (response) => {
      resolve({ status: response.statusCode, body: Buffer.concat(await response.toArray()).toString() });
    }).on('error', reject);
  });
}

export const json = async (dashboard: Dashboard, path: string) => JSON.parse((await request(dashboard, path)).body);

export const dataOf = (html: string): Report => JSON.parse(/id="report">(.*?)<\/script>/.exec(html)[1]);
