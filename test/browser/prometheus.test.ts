import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../connectors/folder.js';
import { attach, HOSTILE, noise, open, QUICK, request } from '../dashboard/fixtures.js';

const RULES = resolve('docs/prometheus-rules.yaml');

function promtool(args: string[], input?: string): void {
  const { error, status, stdout, stderr } = spawnSync('promtool', args, { input, encoding: 'utf8' });
  if (error) throw new Error(`These tests need promtool, which comes with Prometheus: ${error.message}`);
  expect(status, stdout + stderr).toBe(0);
}

/** With every metric present, and keys that need escaping. */
async function scrape(): Promise<string> {
  const status = {
    isReady: true,
    lag: new Map([[0, 5]]),
    sinkFailures: 0,
    undeliveredAlerts: 1,
    lastCheckpointAt: Date.now(),
  };
  const dashboard = await open({ serve: 0, status: () => status });
  const keys = [HOSTILE, 'a"} 1\nevmon_forged{b="\\', '温度'];
  await attach(dashboard, { ...QUICK, key: 'k' }, 0).push(keys.flatMap((k) => noise(100, 0, 1, 'x', { k })));
  return (await request(dashboard, '/metrics')).body;
}

const namesIn = (text: string): string[] => [...new Set(text.match(/\bevmon_[a-z_]+/g))].sort();

it('has metrics that promtool accepts, that the manual lists and that the rules use', async () => {
  const metrics = await scrape();
  promtool(['check', 'metrics'], metrics);
  expect(metrics.match(/^evmon_log_evidence\{/gm)).toHaveLength(3);
  const published = namesIn(metrics.match(/^evmon_\w+/gm).join(' '));
  expect(namesIn(readFileSync('docs/dashboard.md', 'utf8'))).toEqual(published);
  expect(published).toEqual(expect.arrayContaining(namesIn(readFileSync(RULES, 'utf8'))));
});

it('has rules that promtool accepts, and that fire on a change and then rest', () => {
  promtool(['check', 'rules', RULES]);
  const firing = { alertname: 'EvmonChange', alertstate: 'firing', instance: 'a', kind: 'change', severity: 'warning' };
  const labels = `ALERTS{${Object.entries(firing).map(([name, value]) => `${name}="${value}"`)}}`;
  const test = {
    interval: '1m',
    input_series: [
      { series: 'evmon_alerts_total{instance="a",kind="change"}', values: '0+0x9 1+0x30' },
      { series: 'evmon_rows_total{instance="a"}', values: '0+60x40' },
    ],
    promql_expr_test: [
      { expr: 'ALERTS', eval_time: '8m', exp_samples: [] },
      { expr: 'ALERTS', eval_time: '12m', exp_samples: [{ labels, value: 1 }] },
      { expr: 'ALERTS', eval_time: '30m', exp_samples: [] },
    ],
  };
  promtool([
    'test',
    'rules',
    temporaryFolder()('rules.test.yaml', JSON.stringify({ rule_files: [RULES], tests: [test] })),
  ]);
});
