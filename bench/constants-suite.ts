// A quick suite for comparing settings of the detector: scenarios, faults and, with EVMON_DATA, labelled streams.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { changing } from '../scenarios/detection/series.js';
import { type AlertEvent, Monitor, type MonitorOptions } from '../src/index.js';
import { mean } from '../src/numerics/statistics.js';
import { alertsOf, scenarioNamed } from './detection-cases.js';
import { seedsUpTo } from './report.js';

/** `digest` tells whether any alert differs. */
export type Figures = Record<string, number | string> & { digest: string };

const OWN: MonitorOptions = { models: [{ type: 'per-column' }] };
const QUIET = ['heavy-tails', 'log-normal', 'counts', 'autocorrelated', 'daily-cycle', 'garch'];
const CHANGES = ['small-shift', 'mean-shift', 'variance-fall', 'decorrelation', 'new-cluster', 'hidden-step'];
/** Each set's margin in rows, and the stride at which its files are taken. */
const LABELLED = { rtt: [10, 4], jmh: [25, 3], skab: [60, 3], sockshop: [5, 7] };

const faults = changing('faults', '', (random) => (row, at) => ({
  sparse: random.uniform() < (row < at ? 0.01 : 0.3) ? null : random.normal(),
  stuck: row < at ? Math.round(3 * random.normal()) + (row % 7) / 8 : 0,
  sampleAndHold: Math.sin(Math.floor(Math.min(row, at) / 5) ** 2),
}));

function labelledAlerts(folder: string, stride: number): [changes: number[], AlertEvent[]][] {
  const { files } = JSON.parse(readFileSync(join(folder, 'labels.json'), 'utf8')) as {
    files: Record<string, { changes: number[] }>;
  };
  return Object.entries(files)
    .filter((_, place) => place % stride === 0)
    .map(([name, { changes }]) => {
      const { data, meta } = Papa.parse<object>(readFileSync(join(folder, name), 'utf8'), {
        header: true,
        skipEmptyLines: true,
        delimiter: folder.endsWith('skab') ? ';' : ',',
      });
      const monitor = new Monitor({
        ...OWN,
        ignore: meta.fields?.filter((field) => /^(anomaly|changepoint)$/.test(field)),
      });
      return [changes, [...monitor.push(data), ...monitor.finish()].filter((event) => event.type === 'alert')];
    });
}

export function measureSuite(): Figures {
  const changesIn = (alerts: AlertEvent[]): AlertEvent[] => alerts.filter(({ kind }) => kind === 'change');
  const quiet = QUIET.flatMap((name) => alertsOf(scenarioNamed(name), 1, 100_000, OWN));
  const runs = CHANGES.flatMap((name) =>
    seedsUpTo(8).map((seed) => alertsOf(scenarioNamed(name), seed, 4000, OWN, 2400)),
  );
  const delays = runs.map((alerts) => (changesIn(alerts).find(({ row }) => row >= 2000)?.row ?? 2400) - 2000);
  const faulty = alertsOf(faults, 1, 2000, OWN);
  const folder = process.env.EVMON_DATA;
  const files = Object.entries(folder ? LABELLED : {}).flatMap(([set, [margin, stride]]) =>
    labelledAlerts(join(folder!, 'changes', set), stride).map(([changes, alerts]) => {
      const isNear = (row: number, { startRow }: AlertEvent): boolean => Math.abs(startRow - row) <= margin;
      const found = changes.filter((row) => changesIn(alerts).some((alert) => isNear(row, alert))).length;
      return {
        alerts,
        found,
        others: changesIn(alerts).filter((alert) => !changes.some((row) => isNear(row, alert))).length,
      };
    }),
  );
  const ids = [quiet, ...runs, faulty, ...files.map(({ alerts }) => alerts)].map((alerts) =>
    alerts.map(({ id }) => id),
  );
  return {
    'False changes': changesIn(quiet).length,
    Outliers: quiet.length - changesIn(quiet).length,
    'Mean delay': Math.round(mean(delays)),
    'Labels found': files.reduce((total, { found }) => total + found, 0),
    'Other changes': files.reduce((total, { others }) => total + others, 0),
    digest: createHash('sha256').update(JSON.stringify(ids)).digest('hex'),
  };
}
