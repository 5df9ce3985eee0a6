import { once } from 'node:events';
import { basename, resolve } from 'node:path';
import type { Dashboard, Status } from '../dashboard/index.js';
import { parseOptions } from '../monitor/options.js';
import type { Host } from './host.js';
import type { Log } from './log.js';
import type { Settings } from './settings.js';

/** The dashboard, if `--serve` or `--report` asks for one. Its code is loaded only then. */
export async function openCharts(
  settings: Settings,
  source: string,
  status: () => Status,
  host: Host,
  log: Log,
): Promise<Dashboard | undefined> {
  const { serve, report } = settings;
  if (serve === undefined && report === undefined) return undefined;
  const { openDashboard } = await import('../dashboard/index.js');
  const { falseAlarmEvery } = parseOptions(settings.monitor);
  const token = host.env.EVMON_TOKEN;
  const dashboard = await openDashboard({ serve, report, token, title: basename(source), falseAlarmEvery, status });
  if (dashboard.url) log.info(`The dashboard is at ${dashboard.url}`);
  return dashboard;
}

/** Writes the report. A replay may be over before its page has been opened, so the page stays until `interruption`. */
export async function endCharts(
  dashboard: Dashboard,
  { report }: Settings,
  interruption: AbortSignal | null,
  log: Log,
): Promise<void> {
  await dashboard.end();
  if (report !== undefined) log.info(`To see the charts, open ${resolve(report)}`);
  if (!dashboard.url || !interruption || interruption.aborted) return;
  log.info(`The dashboard stays at ${dashboard.url} until you press Ctrl-C.`);
  await once(interruption, 'abort');
}
