import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { freePorts } from '../../scripts/kafka/ports.js';
import { evmon } from '../cli/evmon.js';
import { asLines, CHEAP, readings } from '../cli/readings.js';
import { until } from '../cli/until.js';
import { temporaryFolder } from '../connectors/folder.js';

const program = ['prometheus-alertmanager', 'alertmanager'].find((name) => !spawnSync(name, ['--version']).error);

test.skipIf(!program && !process.env.CI)('an alert that is sent twice shows once in a real Alertmanager', async () => {
  const path = temporaryFolder();
  const address = `127.0.0.1:${(await freePorts(1))[0]}`;
  const server = spawn(
    program ?? 'alertmanager',
    [
      `--config.file=${path('am.yaml', 'route: { receiver: nobody }\nreceivers: [{ name: nobody }]\n')}`,
      `--storage.path=${path('data')}`,
      `--web.listen-address=${address}`,
      '--cluster.listen-address=',
    ],
    { stdio: 'ignore' },
  );
  await once(server, 'spawn');
  onTestFinished(async () => void (server.kill('SIGKILL') && (await once(server, 'exit'))));
  await until(() =>
    fetch(`http://${address}/-/ready`).then(
      ({ ok }) => ok,
      () => false,
    ),
  );

  const sensor = '<b>{{ .Labels }} "é"';
  const input = asLines(readings(500).map(({ value }) => ({ sensor, value })));
  const args = [
    'replay',
    '-',
    '--key',
    'sensor',
    '--config',
    path('c.yaml', CHEAP),
    '--alertmanager',
    `http://${address}`,
  ];
  expect([(await evmon(args, input)).code, (await evmon(args, input)).code]).toEqual([0, 0]);
  expect(await (await fetch(`http://${address}/api/v2/alerts`)).json()).toMatchObject([
    {
      labels: { alertname: 'EvidenceMonitor', kind: 'change', key: sensor },
      annotations: { summary: expect.stringMatching(/^value rose from .* starting at row 300/) },
      status: { state: 'active' },
    },
  ]);
});
