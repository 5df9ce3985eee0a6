import { readFileSync } from 'node:fs';
import { lastValueFrom, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { monitorTables } from '../../src/index.js';
import { fromKafka } from '../../src/node/index.js';
import { evmon, uninterrupted } from '../cli/evmon.js';
import { byStream, linesOf, readings } from '../cli/readings.js';
import { uniqueName, useCluster } from './cluster.js';
import { useCommand } from './command.js';

const cluster = useCluster();
const start = useCommand();

test("the README's program alerts, and a kill loses and repeats no event", async () => {
  const [input, output, records] = [await cluster.topic(), await cluster.topic(), readings(2400, 2)];
  const readme = readFileSync(new URL('../../README.md', import.meta.url), 'utf8');
  const program = /```js\n(import \{ deliver.*?)```/s
    .exec(readme)![1]
    .replace('kafka://localhost:9092/readings', input.url)
    .replace('kafka://localhost:9092/events', output.url)
    .replace("'evmon'", `'${uniqueName()}', kafka: { sessionTimeout: '${cluster.shortSession}' }`);
  expect(program).not.toContain('localhost:9092');
  const expected = await uninterrupted(['--key', 'sensor'], records);

  await input.sendReadings(records.slice(0, 1000));
  const first = start.program(program);
  await first.reaches(() => first.written.stdout.includes('s0 change 300\n'));
  await first.stop('SIGKILL');
  await input.sendReadings(records.slice(1000));
  const second = start.program(program);
  await second.reaches(async () => (await output.read()).length >= expected.length);
  expect(await output.read()).toEqual(expected);
});

test("fromKafka and monitorTables give the command's events on several partitions", async () => {
  const input = await cluster.topic(3);
  await input.sendReadings(readings(3000, 6));
  const events = fromKafka(input.url, { follow: false }).pipe(
    monitorTables({ key: 'kafka.key', columns: ['value'] }),
    toArray(),
  );
  const lines = (await lastValueFrom(events)).map((event) => JSON.stringify(event));
  const { stdout } = await evmon(['replay', input.url, '--json', '--key', 'kafka.key', '--columns', 'value']);
  expect(Object.keys(byStream(lines))).toHaveLength(6);
  expect(byStream(lines)).toEqual(byStream(linesOf(stdout)));
});
