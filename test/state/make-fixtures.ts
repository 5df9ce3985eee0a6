// How the fixtures of stored-cases.ts were made: tsx test/state/make-fixtures.ts RELEASE FOLDER, where RELEASE is a
// built copy of the release that is to store them.
import { strict as assert } from 'node:assert';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { alertCases, checkpointCases, modelCases, SENSOR_CONFIGURATION, sensorCsv, STEP_ROW } from './stored-cases.js';

const [release, folder] = process.argv.slice(2).map((path) => resolve(path));
const { Monitor } = await import(pathToFileURL(join(release, 'dist/src/index.js')).href);

mkdirSync(join(folder, 'snapshots'), { recursive: true });
for (const [name, { records, stored, options }] of Object.entries({ ...modelCases, ...alertCases })) {
  const monitor = new Monitor(options);
  const events = monitor.push(records.slice(0, stored));
  writeFileSync(join(folder, `snapshots/${name}.json.gz`), gzipSync(JSON.stringify(monitor.snapshot()), { level: 9 }));
  if (!(name in alertCases)) continue;
  const { kind, isSent } = alertCases[name];
  const sent = events.filter((event) => event.kind === kind).map(({ startRow }) => startRow);
  assert.deepEqual(sent, isSent ? [STEP_ROW] : [], name);
}

const busy = createServer((_, response) => response.writeHead(503).end());
await once(busy.listen(0, '127.0.0.1'), 'listening');
const webhook = ['--webhook', `http://127.0.0.1:${(busy.address() as AddressInfo).port}`];

for (const [name, each] of Object.entries(checkpointCases)) {
  const work = mkdtempSync(join(tmpdir(), 'evmon-'));
  writeFileSync(join(work, 'c.yaml'), SENSOR_CONFIGURATION);
  const flags = ['--config', 'c.yaml', '--state', 'state', '--checkpoint-every', '1h', '--json'];
  const command = [join(release, 'dist/src/cli/main.js'), 'watch', 'data.csv', ...flags];
  for (const [length, signal] of [
    [each.saved, 'SIGTERM'],
    [each.delivered, 'SIGKILL'],
  ] as const) {
    writeFileSync(join(work, 'data.csv'), sensorCsv(length));
    const child = spawn(process.execPath, [...command, ...('hasWebhook' in each ? webhook : [])], { cwd: work });
    await once(child.stdout, 'data');
    await setTimeout(1000);
    child.kill(signal);
    await once(child, 'exit');
  }
  for (const slot of ['0.state', '0.progress'])
    cpSync(join(work, 'state', slot), join(folder, 'checkpoints', name, slot));
  rmSync(work, { recursive: true });
}
busy.close().closeAllConnections();
