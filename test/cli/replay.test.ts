import { readFileSync } from 'node:fs';
import { Readable, Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../connectors/folder.js';
import { changesOf, eventsOf, evmon, simulated } from './evmon.js';

const latency = await simulated('latency', 1200);
const steady = await simulated('steady', 200);

test('tells a person what changed, and ends with the models', async () => {
  const { code, stdout, stderr } = await evmon(['replay', '-'], latency);
  expect(code).toBe(0);
  expect(stderr).toMatch(/^Monitoring latency, requests, cpu; time from "time"\.\nModels: .*\n$/);
  expect(stdout).toMatch(
    /^change: latency rose from 1[12]\d to 1[456]\d, starting at 2024-03-01 12:(09|10).* \(row (59|60)\d\); noticed \d+ rows later$/m,
  );
  expect(stdout).toMatch(/^1,200 rows, 1 change/m);
  expect(stdout).toMatch(/%  +[▁-█ ]{24}$/m);
});

test('CSV, JSON Lines, any chunking and --out all give the same bytes', async () => {
  const path = temporaryFolder();
  const file = path('a.csv', await simulated('latency', 300));
  const { stdout, stderr } = await evmon(['replay', file, '--json', '--out', path('events')]);
  expect(eventsOf(stdout).at(-1)).toMatchObject({ type: 'summary', rows: 300 });
  expect(changesOf(stdout)).toHaveLength(1);
  expect(readFileSync(path('events'), 'utf8')).toBe(stdout);
  expect(JSON.parse(stderr.split('\n')[0])).toMatchObject({ level: 'info' });

  const lines = await simulated('latency', 300, '--format', 'jsonl');
  const stdin = Readable.from(lines.match(/[^]{1,37}/g)!.map((chunk) => Buffer.from(chunk)));
  expect((await evmon(['watch', '-', '--json'], '', { stdin })).stdout).toBe(stdout);
});

test('--key gives each key its own monitor, and the choices are told once', async () => {
  const { stdout, stderr } = await evmon(['replay', '-', '--key', 'Sensor', '--json'], await simulated('keyed', 2400));
  const east = changesOf(stdout).find(({ key }) => key === 'east');
  expect(Math.abs(east!.startRow - 300)).toBeLessThan(10);
  expect(eventsOf(stdout).filter(({ type }) => type === 'summary')).toHaveLength(4);
  expect(stderr.match(/Monitoring/g)).toHaveLength(1);
});

test('--fail-on-alert exits with 3 only after a change', async () => {
  expect((await evmon(['replay', '-', '--fail-on-alert'], latency)).code).toBe(3);
  expect((await evmon(['replay', '-', '--fail-on-alert'], steady)).code).toBe(0);
});

test('bad rows are located, rationed and totalled', async () => {
  const file = temporaryFolder()('data.csv', steady + '0.5\noops\n0.25\n'.repeat(30));
  const { code, stdout, stderr } = await evmon(['replay', file]);
  expect(code).toBe(0);
  expect(stderr).toContain(`${file}:203: column "value": "oops" is not a number; row skipped.`);
  expect(stderr.match(/oops/g)).toHaveLength(6);
  expect(stderr).toContain('Skipped 30 bad rows of 290.');
  expect(stdout).toContain('290 rows (30 skipped)');
});

test('a sparse column is no error', async () => {
  const { code, stderr } = await evmon(['replay', '-'], steady.replaceAll('\n', '\nNA\nNA\n'));
  expect([code, stderr.split('\n').at(-2)]).toEqual([0, 'Skipped 402 rows with no value in any monitored column.']);
});

test.each([[[]], [['--json']]])('control characters never come out raw with %j', async (flags) => {
  const evil = '\u001b[31m\u009b\u0007';
  const input = (await simulated('keyed', 800)).replace('temperature', `t${evil}`).replaceAll('east', `e${evil}`);
  const { stdout, stderr } = await evmon(['replay', '-', '--key', 'sensor', ...flags], `${input}west,${evil}\n`);
  expect(stdout).toContain('e\\u001b[31m\\u009b');
  expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});

test('the source waits for a stalled reader, and a closed pipe is no error', async () => {
  let chunksRead = 0;
  const endless = function* () {
    for (;;) yield Buffer.from(chunksRead++ === 0 ? steady : steady.slice('value\n'.length));
  };
  const { promise: stalled, resolve: stall } = deferred<(error: Error) => void>();
  const stdout = new Writable({ write: (_chunk, _encoding, done) => stall(done) });
  const running = evmon(['replay', '-', '--json'], '', {
    stdin: Readable.from(endless(), { highWaterMark: 1 }),
    stdout,
  });

  const fail = await stalled;
  for (let turn = 0; turn < 50; turn++) await setImmediate();
  expect(chunksRead).toBeLessThan(10);
  fail(Object.assign(new Error('broken pipe'), { code: 'EPIPE' }));
  expect(await running).toMatchObject({ code: 0, stderr: expect.not.stringContaining('error') });
});

test('a full disk is a failure at run time', async () => {
  const stdout = new Writable({ write: (_chunk, _encoding, done) => done(new Error('no space left')) });
  const { code, stderr } = await evmon(['replay', '-'], steady, { stdout });
  expect([code, stderr.split('\n').at(-2)]).toEqual([1, 'error: Cannot write standard output: no space left.']);
});

describe('exits with 2 and a plain message', () => {
  test.each<[string, string[], string?]>([
    ['Cannot read absent.csv: no such file or directory.', ['absent.csv']],
    ['it is a folder', ['.']],
    ['standard input has no rows.', ['-'], ''],
    ['standard input has no rows.', ['-'], 'a,b\n'],
    ['no value in any monitored column', ['-'], 'a\nNA\nNA\n'],
    ['no column of numbers or categories', ['-'], 'note\none\ntwo\nthree\n'],
    ['300 of 500 rows could not be read. The first was standard input:202', ['-'], steady + 'x\n'.repeat(300)],
    ['3 of 3 rows could not be read', ['-'], '{"a\n{"a\n{"a\n'],
    ['Did you mean "value"?', ['-', '--columns', 'vlaue']],
    ['Did you mean --json?', ['-', '--jsno']],
    ['Expected a number.', ['-', '--seed', '0x10']],
    ['--batch-size', ['-', '--batch-size', '0']],
    ['--speed', ['-', '--speed', 'fast']],
    ['Cannot write absent/events', ['-', '--out', 'absent/events']],
    ['Cannot read from ftp:// addresses', ['ftp://localhost/data']],
  ])('%s', async (message, args, input = steady) => {
    const { code, stderr } = await evmon(['replay', ...args], input);
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(code).toBe(2);
  });

  test('rather than overwrite its input', async () => {
    const file = temporaryFolder()('data.csv', steady);
    expect((await evmon(['replay', file, '--out', file])).code).toBe(2);
    expect(readFileSync(file, 'utf8')).toBe(steady);
  });
});

function deferred<Value>() {
  let resolve!: (value: Value) => void;
  return { promise: new Promise<Value>((settle) => (resolve = settle)), resolve };
}

test('several files give the events of their rows in one file', async () => {
  const path = temporaryFolder();
  const [header, ...rows] = (await simulated('latency', 200)).trimEnd().split('\n');
  const files = [rows.slice(0, 90), rows.slice(90)].map((part, n) => path(`${n}.csv`, [header, ...part].join('\n')));
  const joined = await evmon(['replay', ...files, '--json']);
  expect(eventsOf(joined.stdout).at(-1)).toMatchObject({ type: 'summary', rows: 200 });
  expect(joined.stdout).toBe((await evmon(['replay', '-', '--json'], [header, ...rows].join('\n'))).stdout);
});
