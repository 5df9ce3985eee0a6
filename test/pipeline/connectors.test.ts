import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { concat, connect, delay, filter, identity, lastValueFrom, map, merge, Subject, take, tap, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { recordingHeader } from '../../connectors/sources/recording.js';
import * as connectors from '../../src/node/index.js';
import { monitorTables } from '../../src/index.js';
import { eventsOf, evmon } from '../cli/evmon.js';
import { asLines, readings } from '../cli/readings.js';
import { until } from '../cli/until.js';
import { temporaryFolder } from '../connectors/folder.js';
import { serve } from '../connectors/server.js';

const { deliver, fromFile, fromKafka, monitorBatches, toDeadLetters, toFile, toFunction, toWebhook } = connectors;
const collect = (source) => lastValueFrom(source.pipe(toArray()));
const asJson = (events) => JSON.parse(JSON.stringify(events));
const OPTIONS = { models: [{ type: 'gaussian' as const }] };
const records = readings(3000, 3);
const csv = (rows: typeof records) =>
  `sensor,value\n${rows.map(({ sensor, value }) => `${sensor},${value}\n`).join('')}`;
const recording =
  recordingHeader(2) +
  asLines(
    records.map(({ sensor, value }, row) => ({ partition: row % 2, offset: row >> 1, key: sensor, value: `${value}` })),
  );

async function commandEvents(file: string, options: object) {
  const config = temporaryFolder()('c.json', JSON.stringify(options));
  return eventsOf((await evmon(['replay', file, '--json', '--config', config])).stdout);
}

test.each([
  ['CSV', csv(records), {}],
  ['JSON Lines with keys and a bad row', `${asLines(records)}{"value":\n`, { ...OPTIONS, key: 'sensor' }],
  ['a recording of two partitions, by message key', recording, { ...OPTIONS, key: 'kafka.key' }],
])("fromFile gives the command's events for %s", async (_, text, options) => {
  const file = temporaryFolder()('data', text);
  const events = await collect(fromFile(file).pipe(monitorTables(options)));
  expect(events.some(({ kind }) => kind === 'change')).toBe(true);
  expect(asJson(events)).toEqual(await commandEvents(file, options));
});

test('files are one stream whether listed or concatenated, and their tables may be changed on the way', async () => {
  const path = temporaryFolder();
  const files = [path('a', csv(records.slice(0, 1000))), path('b', csv(records.slice(1000)))];
  const options = { ...OPTIONS, key: 'sensor' };
  const expected = await commandEvents(path('whole', csv(records)), options);
  const renamed = map((table) => ({ ...table, names: table.names.map((name) => name.toLowerCase()) }));
  for (const source of [fromFile(files), concat(...files.map((file) => fromFile(file))).pipe(renamed)])
    expect(asJson(await collect(source.pipe(monitorTables(options))))).toEqual(expected);
});

test('a file is not read ahead of a slow sink, nor after an unsubscribe', async () => {
  const file = temporaryFolder()('data', csv(readings(30_000)));
  const ahead = [];
  let [read, written] = [0, 0];
  const slow = toFunction(async () => {
    await setTimeout(20);
    ahead.push(read - written++);
  });
  const source = fromFile(file).pipe(tap(() => read++));
  await collect(source.pipe(monitorBatches(OPTIONS), deliver(slow)));
  expect(ahead.slice(0, -1)).toEqual(new Array(read).fill(1));
  expect(read).toBeGreaterThan(3);

  read = 0;
  await collect(source.pipe(take(1)));
  await setTimeout(50);
  expect(read).toBe(1);
});

test('a program that is cut off, stopped and run again writes each event once', async () => {
  const path = temporaryFolder();
  const [file, state, out] = [path('data', asLines(records.slice(0, 1500))), path('state'), path('events')];
  const options = { ...OPTIONS, key: 'sensor' };
  const run = (given: object) =>
    fromFile(file, { state, ...given }).pipe(monitorBatches(options), deliver(toFile(out)));

  await collect(run({ follow: true }).pipe(take(2)));
  await until(() => !readdirSync(state).includes('lock'));
  appendFileSync(file, asLines(records.slice(1500, 2400)));
  const controller = new AbortController();
  const stopped = await collect(run({ follow: true, signal: controller.signal }).pipe(tap(() => controller.abort())));
  expect(stopped.map(({ type }) => type)).not.toContain('summary');
  appendFileSync(file, asLines(records.slice(2400)));
  await collect(run({}));
  expect(eventsOf(readFileSync(out, 'utf8'))).toEqual(await commandEvents(file, options));
});

test("monitorTables carries on from the command's checkpoint", async () => {
  const path = temporaryFolder();
  const [file, state] = [path('data', asLines(readings(1000))), path('state')];
  await evmon(['replay', file, '--state', state, '--config', path('c.json', JSON.stringify(OPTIONS))]);
  appendFileSync(file, asLines(readings(2000).slice(1000)));
  const events = await collect(fromFile(file, { state }).pipe(monitorTables(OPTIONS)));
  const later = (await commandEvents(file, OPTIONS)).filter((event) => (event.rows ?? event.row + 1) > 1000);
  expect(asJson(events)).toEqual(later);
});

test('a webhook gets the changes, and a dead-letter file the bad rows', async () => {
  const path = temporaryFolder();
  const { url, accepted } = await serve();
  const events = await collect(
    fromFile(path('data', `${asLines(readings(800))}oops\n`)).pipe(
      monitorBatches(OPTIONS),
      deliver(toWebhook(url), toDeadLetters(path('dead'))),
    ),
  );
  const changes = events.filter(({ kind }) => kind === 'change');
  expect(changes).toHaveLength(2);
  expect(accepted.map(({ body }) => JSON.parse(body))).toMatchObject(asJson(changes));
  expect(JSON.parse(readFileSync(path('dead'), 'utf8'))).toMatchObject({ offset: 800, line: 801 });
});

test.each([
  ['Cannot read absent.csv: no such file', () => fromFile('absent.csv')],
  ['folow: unknown key. Did you mean "follow"?', () => fromFile('absent.csv', { folow: true })],
  ['For a topic, use fromKafka', () => fromFile('kafka://localhost/readings')],
  ['signal: expected an AbortSignal', () => fromFile('absent.csv', { signal: new AbortController() })],
  ['takes an address such as', () => fromKafka('readings')],
])('a mistake arrives as an error: %s', async (message, source) => {
  await expect(collect(source().pipe(monitorTables()))).rejects.toThrow(message);
});

const twice = (operator) => connect((shared) => merge(shared.pipe(operator), shared.pipe(operator)));

test.each([
  ['drops empty tables', filter(({ length }) => length > 0), identity],
  ['rebuilds tables', map(({ names, columns, length }) => ({ names, columns, length })), identity],
  ['drops rows', map((table) => ({ ...table, length: Math.min(table.length, 5) })), identity],
  ['delays tables', delay(1), identity],
  ['shares tables', twice(identity), identity],
  ['drops batches without events', identity, filter(({ events }) => events.length > 0)],
])('with checkpoints, an operator that %s is refused', async (_, before, after) => {
  const path = temporaryFolder();
  const source = fromFile(path('data', csv(records.slice(0, 100))), { state: path('state') });
  const events = source.pipe(before, monitorBatches(OPTIONS), after, deliver());
  await expect(collect(events)).rejects.toThrow('each table must go straight');
});

test('a sink that is none, or would overwrite something, is refused', async () => {
  const path = temporaryFolder();
  const file = path('data', csv(records.slice(0, 100)));
  const run = (...sinks) => collect(fromFile(file).pipe(monitorBatches(OPTIONS), deliver(...sinks)));
  for (const sink of [[toFile(path('out'))], () => {}, 'out.jsonl']) expect(() => run(sink)).toThrow('takes sinks');
  await expect(run(toFile(file))).rejects.toThrow('is also an input');
  await expect(run(toFile(path('out')), toDeadLetters(path('out')))).rejects.toThrow('is given twice');
  await expect(collect(fromFile(file).pipe(monitorTables(OPTIONS), deliver()))).rejects.toThrow('must follow');
  expect(readFileSync(file, 'utf8')).toBe(csv(records.slice(0, 100)));
});

test('live rows that follow a file are not delayed, and a checkpointed source cannot follow one', async () => {
  const path = temporaryFolder();
  const history = fromFile(path('data', csv(records.slice(0, 600))));
  const [live, changes] = [new Subject(), []];
  concat(history, live)
    .pipe(
      monitorTables({ ...OPTIONS, key: 'sensor' }),
      filter(({ kind }) => kind === 'change'),
    )
    .subscribe((change) => changes.push(change));
  await until(() => live.observed);
  for (let row = 0; row < 10; row++)
    live.next({ names: ['sensor', 'value'], columns: [['s0'], [90 + (row % 3)]], length: 1 });
  expect(changes).toMatchObject([{ key: 's0', startRow: 200 }]);

  const joined = concat(history, fromFile(path('data'), { state: path('state') }));
  await expect(collect(joined.pipe(monitorTables(OPTIONS)))).rejects.toThrow('cannot be joined');
});

test('the main entry bundles for a browser, with no Kafka code', async () => {
  const entryPoints = [fileURLToPath(new URL('../../src/index.ts', import.meta.url))];
  const { metafile } = await build({ entryPoints, bundle: true, platform: 'browser', write: false, metafile: true });
  const inputs = Object.keys(metafile.inputs);
  expect(inputs.filter((path) => /kafka/i.test(path))).toEqual([]);
  expect(inputs).toContain('src/pipeline/deliver.ts');
});
