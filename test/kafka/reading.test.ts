import { existsSync, readFileSync } from 'node:fs';
import avro from 'avsc';
import { describe, expect, test } from 'vitest';
import { topicJournal } from '../../connectors/kafka/topic-journal.js';
import { changesOf, eventsOf, evmon, simulated } from '../cli/evmon.js';
import { asLines, byStream, CHEAP, linesOf, readings } from '../cli/readings.js';
import { temporaryFolder } from '../connectors/folder.js';
import { serve } from '../connectors/server.js';
import { uniqueName, useCluster } from './cluster.js';
import { useCommand } from './command.js';

const cluster = useCluster();
const start = useCommand();

const records = readings(700);
const cheap = (extra = '') => ['--json', '--config', temporaryFolder()('c.yaml', CHEAP + extra)];
const replay = (url: string, ...flags: string[]) => evmon(['replay', url, ...cheap(), ...flags]);
const asFile = async (rows: readonly unknown[]) => (await evmon(['replay', '-', ...cheap()], asLines(rows))).stdout;
const rowsIn = (stdout: string) => eventsOf(stdout).findLast((event) => event.type === 'summary')?.rows;

describe('a topic gives the events of the same rows in a file', () => {
  test.each(['none', 'gzip', 'snappy', 'lz4', 'zstd'])('compressed with %s', async (codec) => {
    // The broker compresses whatever the producer did not, so the codec is certain to be in use.
    const configEntries = [{ name: 'compression.type', value: codec === 'none' ? 'uncompressed' : codec }];
    const topic = await cluster.topic(1, configEntries);
    const nested = readings(4000, 1, 2000).map(({ value }) => ({ host: { load: value }, note: 'padding '.repeat(8) }));
    await cluster.kcat(['-P', '-t', topic.name, '-z', codec], asLines(nested.slice(0, 3500)));
    await topic.send(nested.slice(3500).map((record) => ({ value: JSON.stringify(record) })));
    const { stdout } = await replay(topic.url);
    expect(changesOf(stdout)[0].columns[0].name).toBe('host.load');
    expect(stdout).toBe(await asFile(nested));
  });

  test('as bare numbers, past tombstones and aborted transactions', async () => {
    const topic = await cluster.topic();
    const values = records.map(({ value }) => value);
    const producer = cluster.kafka().producer({ transactionalId: uniqueName(), maxInFlightRequests: 1 });
    await producer.connect();
    for (const [part, end] of [
      [values.slice(0, 400), 'commit'],
      [[9, 9], 'abort'],
      [values.slice(400), 'commit'],
      [[9], 'abort'],
    ] as const) {
      const transaction = await producer.transaction();
      // This key is also that of an abort marker.
      const messages = [...part.map(String), null].map((value) => ({ key: Buffer.alloc(4), value }));
      await transaction.send({ topic: topic.name, messages });
      await transaction[end]();
    }
    await producer.disconnect();
    expect((await replay(topic.url)).stdout).toBe(await asFile(values));
  });

  test('as Avro, from a registry that is down at first', async () => {
    const inner = { type: 'record', name: 'Host', fields: [{ name: 'load', type: ['null', 'double'] }] };
    const outer = (host: unknown) => ({ type: 'record', name: 'Reading', fields: [{ name: 'host', type: host }] });
    const answers: Record<string, unknown> = {
      '/schemas/ids/7': { schema: JSON.stringify(outer('Host')), references: [{ subject: 'host', version: 1 }] },
      '/subjects/host/versions/1': { schema: JSON.stringify(inner) },
    };
    let outages = 2;
    const registry = await serve(({ path }) => {
      if (outages-- > 0) return { status: 503 };
      return { status: answers[path] ? 200 : 404, body: JSON.stringify(answers[path] ?? { error_code: 40403 }) };
    });
    const type = avro.Type.forSchema(outer(inner) as avro.Schema);
    const rows = records.map(({ value }) => ({ host: { load: value } }));
    const topic = await cluster.topic();
    const framed = rows.map((row) => Buffer.concat([Buffer.from([0, 0, 0, 0, 7]), type.toBuffer(row)]));
    await topic.send([...framed, Buffer.from([0, 0, 0, 0, 8, 1])].map((value) => ({ value })));

    const { stdout, stderr } = await replay(topic.url, '--schema-registry', registry.url.replace('//', '//me:hush@'));
    expect(stdout).toBe(await asFile([...rows, 'unreadable']));
    expect(stderr).toMatch(/answered 503[^]*the registry has no schema 8/);
    expect(stderr).not.toContain('hush');
    expect(registry.requests[0].headers.authorization).toBe(`Basic ${btoa('me:hush')}`);
    expect(await replay(topic.url)).toMatchObject({ code: 2, stderr: expect.stringContaining('--schema-registry') });
  });

  test('when simulated', async () => {
    const url = (await cluster.topic()).url.replace(/[^/]+$/, uniqueName());
    expect((await evmon(['simulate', 'steady', '--rows', '2500', '--out', url])).code).toBe(0);
    const lines = linesOf(await simulated('steady', 2500, '--format', 'jsonl'));
    expect((await replay(url)).stdout).toBe(await asFile(lines.map((line) => JSON.parse(line))));
  });
});

test('starts at a time or at the latest offset, and can take its times from the messages', async () => {
  const topic = await cluster.topic();
  const timeOf = (row: number) => new Date(Math.floor(Date.now() / 864e5) * 864e5 - 864e5 + row * 1000);
  const times = records.map((_, row) => timeOf(row));
  await topic.send(records.map((record, row) => ({ value: JSON.stringify(record), timestamp: String(+times[row]) })));
  const { stdout } = await replay(topic.url, '--from', times[100].toISOString(), '--time', 'kafka.timestamp');
  const [change] = changesOf(stdout);
  expect([rowsIn(stdout), change.time]).toEqual([600, times[100 + change.row].toISOString()]);

  const state = ['--state', temporaryFolder()('state'), '--from', 'latest'];
  const watching = start(['watch', topic.url, ...cheap(), ...state]);
  await watching.reaches(() => existsSync(`${state[1]}/0.state`));
  await watching.stop('SIGKILL');
  await topic.sendReadings(records.slice(0, 80));
  expect(rowsIn((await replay(topic.url, ...state)).stdout)).toBe(80);
});

test('undecodable messages are counted, and go to a dead-letter topic', async () => {
  const [topic, letters] = [await cluster.topic(), await cluster.topic()];
  await topic.sendReadings(records);
  await topic.send([
    { key: 'k', value: '{"value":' },
    { value: Buffer.from([0xff, 0xfe]) },
    { value: '"'.repeat(900_000) },
  ]);
  const { stdout } = await replay(topic.url, '--dead-letter', letters.url);
  expect(eventsOf(stdout).at(-1)).toMatchObject({ rows: 703, skipped: 3 });
  expect((await letters.read()).map((line) => JSON.parse(line))).toMatchObject([
    { source: `${topic.name}/0`, offset: 700, key: 'k', value: '{"value":' },
    { offset: 701, valueBase64: '//4=', reason: 'the value is not UTF-8 text' },
    { offset: 702, truncated: true },
  ]);
});

test('record and then replay gives the live events, with ids that differ between partitions', async () => {
  const [topic, file] = [await cluster.topic(2), temporaryFolder()('recording.jsonl')];
  const flags = [...cheap(), '--key', 'kafka.key', '--time', 'kafka.timestamp'];
  const [live, recorder] = [start(['watch', topic.url, ...flags]), start(['record', topic.url, file])];
  await live.logs('has 2 partitions');
  const values = [...records.map((record) => JSON.stringify(record)), 'not JSON'];
  await topic.send(values.flatMap((value) => [0, 1].map((partition) => ({ partition, key: 'same', value }))));
  await recorder.reaches(
    () => existsSync(file) && linesOf(readFileSync(file, 'utf8')).length === 1 + 2 * values.length,
  );
  await live.reaches(() => live.written.stderr.match(/not valid JSON/g)?.length === 2);
  expect((await recorder.stop('SIGINT')).code).toBe(0);

  const { stdout } = await live.stop('SIGINT');
  expect(byStream(linesOf((await evmon(['replay', file, ...flags])).stdout))).toEqual(byStream(linesOf(stdout)));
  expect(new Set(changesOf(stdout).map(({ id }) => id)).size).toBe(4);
});

test('a partition that is added later is read from its start', async () => {
  const topic = await cluster.topic();
  const live = start(['watch', topic.url, ...cheap(), '--from', 'latest']);
  await live.logs('a restart begins afresh');
  await cluster.administer((admin) => admin.createPartitions({ topicPartitions: [{ topic: topic.name, count: 2 }] }));
  await cluster.kcat(['-P', '-t', topic.name, '-p', '1'], asLines(records));
  await live.reaches(() => live.written.stdout.includes('"kind":"change"'));
  expect(changesOf((await live.stop('SIGINT')).stdout)[0]).toMatchObject({ partition: 1, startRow: 300 });
});

test('an offset lost to retention stops the run, until the gap is allowed', async () => {
  const [topic, state] = [await cluster.topic(), ['--state', temporaryFolder()('state')]];
  await topic.sendReadings(records.slice(0, 100));
  await replay(topic.url, ...state);
  await topic.sendReadings(records.slice(100));
  await cluster.administer(async (admin) => {
    // kafkajs can delete only from a topic whose metadata it has loaded.
    await admin.fetchTopicOffsets(topic.name);
    await admin.deleteTopicRecords({ topic: topic.name, partitions: [{ partition: 0, offset: '150' }] });
  });
  expect(await replay(topic.url, ...state)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/Offsets 100 to 149 .* --allow-gap/),
  });
  expect(rowsIn((await replay(topic.url, ...state, '--allow-gap')).stdout)).toBe(650);
});

test('a group never starts afresh in silence', async () => {
  const [topic, group] = [await cluster.topic(), uniqueName()];
  const args = ['watch', topic.url, ...cheap(), '--group', group];
  const first = start(args);
  await first.logs('this process has partition 0');
  await first.stop('SIGTERM');
  const refusal = async (...flags: string[]) => {
    const { code, stderr } = await start([...args, ...flags]).ended;
    expect([code, stderr]).toEqual([2, expect.stringContaining('give a new --group')]);
    return stderr;
  };
  expect(await refusal('--seed', '2')).toContain('other settings for seed');
  const states = ['-P', '-t', `${group}.${topic.name}.evmon-state`, '-K', '=', '-Z'];
  await cluster.kcat(states, '0/state/0=rubbish\n');
  expect(await refusal()).toContain('is damaged');
  await cluster.kcat(states, '0/state=\n');
  expect(await refusal()).toContain('has no checkpoint for it');
});

test('a write to a topic that a crash cut short is completed, not repeated', async () => {
  const topic = await cluster.topic(2);
  const context = {
    environment: {},
    kafka: { sessionTimeout: 30_000 },
    log: console,
    signal: new AbortController().signal,
  };
  const journal = await topicJournal(topic.url, context);
  const entries = ['a', 'b', 'c', 'd'].map((text) => ({ key: text, text }));
  const mark = await journal.mark();
  await journal.append(entries.slice(0, 3));
  await journal.complete(entries, mark);
  await journal.complete(entries, mark);
  await journal.close();
  expect((await topic.read()).sort()).toEqual(['a', 'b', 'c', 'd']);
});

test('a misspelt topic is named, and not created', async () => {
  const { url, name } = await cluster.topic();
  expect(await replay(`${url}x`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`Did you mean "${name}"?`),
  });
  expect(await cluster.administer((admin) => admin.listTopics())).not.toContain(`${name}x`);
});
