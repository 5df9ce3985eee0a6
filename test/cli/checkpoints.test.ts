import { appendFileSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { Writable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../connectors/folder.js';
import { eventsOf, evmon, uninterrupted, watching } from './evmon.js';
import { asLines, CHEAP, linesOf, readings } from './readings.js';
import { until } from './until.js';

const records = readings(900);
const csv = (rows: typeof records) => `value\n${rows.map(({ value }) => `${value}\n`).join('')}`;

function setUp(content: string | Buffer) {
  const path = temporaryFolder();
  const [file, state, out] = [path('data', content), path('state'), path('events')];
  const config = ['--config', path('c.yaml', CHEAP), '--json'];
  const flags = [...config, '--state', state, '--out', out];
  return {
    file,
    state,
    out,
    config,
    flags,
    resume: (...more: string[]) => evmon(['replay', file, ...flags, ...more]),
    written: () => linesOf(readFileSync(out, 'utf8')),
    expected: async (text: string) => linesOf((await evmon(['replay', '-', ...config], text)).stdout),
  };
}

test('a stop and a restart leave the events as they would have been, and a rerun adds none', async () => {
  const text = csv(records);
  const { file, flags, resume, written, expected } = setUp(text.slice(0, 2501));
  const first = watching(['watch', file, ...flags]);
  await until(() => first.written.stdout.includes('"change"'));
  expect((await first.stop()).stdout).not.toContain('"summary"');
  appendFileSync(file, text.slice(2501));
  expect((await resume()).stderr).toContain('Resuming');
  expect(eventsOf((await resume()).stdout).at(-1)).toMatchObject({ type: 'summary', rows: 900 });
  expect(written()).toEqual(await expected(text));
});

test('a write that was cut short is completed, from monitors that are older than it', async () => {
  const { file, state, out, flags, resume, written, expected } = setUp(csv(records));
  // A full disk behind standard output ends the run just after the write, as a crash would.
  const stdout = new Writable({ write: (_chunk, _encoding, done) => done(new Error('no space left')) });
  expect((await evmon(['replay', file, ...flags], '', { stdout })).code).toBe(1);
  truncateSync(out, 1000);
  writeFileSync(`${state}/0.state.new`, 'half a checkpoint');
  expect((await resume()).stderr).toContain('at offset 0');
  expect(written()).toEqual(await expected(csv(records)));
});

test('a checkpoint follows a rotation that it saw, and refuses one that it did not', async () => {
  const { file, flags, resume, written, expected } = setUp(asLines(records.slice(0, 200)));
  const first = watching(['watch', file, ...flags]);
  await until(() => first.written.stdout);
  renameSync(file, `${file}.1`);
  writeFileSync(file, asLines(records.slice(200, 500)));
  await until(() => first.written.stdout.includes('"change"'));
  await first.stop();
  appendFileSync(file, asLines(records.slice(500, 700)));
  const second = watching(['watch', file, ...flags]);
  await until(() => second.written.stdout.includes('"change"'));
  await second.stop();

  writeFileSync(file, asLines(records.slice(700)));
  expect(await resume()).toMatchObject({ code: 2, stderr: expect.stringMatching(/was replaced.*--allow-gap/) });
  await resume('--allow-gap');
  expect(written()).toEqual(await expected(asLines(records)));
});

test('a gzipped file that has grown is resumed too', async () => {
  const { file, resume, written, expected } = setUp(gzipSync(asLines(records.slice(0, 500))));
  await resume();
  appendFileSync(file, gzipSync(asLines(records.slice(500))));
  await resume();
  expect(written().at(-1)).toBe((await expected(asLines(records))).at(-1));
});

test('a pipe goes on where the last run stopped', async () => {
  const { config, flags, written } = setUp('');
  for (const part of [records.slice(0, 310), records.slice(310)]) await evmon(['watch', '-', ...flags], asLines(part));
  expect(written()).toEqual(await uninterrupted(config, records));
  expect(written().filter((line) => line.includes('"kind":"change"'))).toHaveLength(2);
});

const edit = (change: (text: string) => string) => (file: string) =>
  writeFileSync(file, change(readFileSync(file, 'latin1')), 'latin1');

test.each<[string, (file: string) => void, string[]?]>([
  ['its checksum does not match', edit((text) => text.slice(0, -1))],
  ['its header is unreadable', edit(() => '')],
  ['the state of the monitors is missing', rmSync],
  ['has version 2, and this release reads up to 1', edit((text) => text.replace('"version":1', '"version":2'))],
  ['other settings for batchSize, seed. Change them back', () => {}, ['--seed', '5', '--batch-size', '9']],
])('refuses a checkpoint: %s', async (message, spoil, flags = []) => {
  const { state, resume, written } = setUp(csv(records.slice(0, 100)));
  await resume();
  const before = written();
  spoil(`${state}/0.state`);
  expect(await resume(...flags)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(written()).toEqual(before);
});

test('only one process has a folder at a time', async () => {
  const { file, flags, resume } = setUp(csv(records.slice(0, 100)));
  const first = watching(['watch', file, ...flags]);
  await until(() => first.written.stdout);
  expect(await resume()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`in use by process ${process.pid}`),
  });
  await first.stop();
  expect((await resume('--false-alarm-every', '1000')).code).toBe(0);
});
