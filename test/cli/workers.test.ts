import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { recordingHeader } from '../../connectors/sources/recording.js';
import { temporaryFolder } from '../connectors/folder.js';
import { evmon, watching } from './evmon.js';
import { asLines, CHEAP, linesOf, readings } from './readings.js';
import { until } from './until.js';

const LIBRARY = new URL('../../dist/src/index.js', import.meta.url);
const ERRORS = new URL('errors.js', LIBRARY);

const withoutClock = (log: string) => log.replace(/"time":\d+,/g, '');

/** Runs with one worker and with more, expects the same of both, and returns it. */
async function runAlike(args: string[], workers: number, readFiles = (): unknown => null) {
  const results = [];
  for (const count of [1, workers]) {
    const { code, stdout, stderr } = await evmon([...args, '--json', '--workers', String(count)]);
    results.push({ code, stdout, stderr: withoutClock(stderr), files: readFiles() });
  }
  expect(results[1]).toEqual(results[0]);
  return results[0];
}

/** A configuration with a normal model of the user's own, whose likelihood begins with `statement`. */
function ownModel(path: ReturnType<typeof temporaryFolder>, statement = '') {
  path(
    'own.mjs',
    `import { InputError } from '${ERRORS}';
    export default {
      parameters: { mean: 'real' },
      prior: { logDensity: ([mean]) => -0.919 - mean ** 2 / 2, sample: (random) => [random.normal()] },
      logLikelihood([mean], [value]) { ${statement}; return -0.919 - (value - mean) ** 2 / 2; },
    };`,
  );
  return path(
    'own.yaml',
    'key: sensor\nmodels: [{ name: own, module: ./own.mjs, preset: paper, sgais: { particles: 4, steps: 1, miniBatchSize: 4 } }]',
  );
}

describe('any count of workers gives the same', () => {
  test('events, log, dead letters and report, with bad rows and too many keys', async () => {
    const path = temporaryFolder();
    const lines = readings(2400, 6, 200).map(({ sensor, value }, row) => {
      if (row % 500 === 7) return 'too,many,cells,here';
      if (row === 2200) return 'Total,1,';
      return `${row % 700 === 9 ? 'oops' : value},${sensor},${'x'.repeat(100)}`;
    });
    const file = path('a.csv', `value,sensor,note\n${lines.join('\n')}\n`);
    const flags = ['--key', 'sensor', '--ignore', 'note', '--max-keys', '5', '--fail-on-alert'];
    const outputs = ['--dead-letter', path('dead'), '--report', path('report.html')];
    const { code, stdout, stderr, files } = await runAlike(
      ['replay', file, '--config', path('c.yaml', CHEAP), ...flags, ...outputs],
      3,
      () => [readFileSync(path('dead'), 'utf8'), readFileSync(path('report.html'), 'utf8')],
    );
    expect(code).toBe(3);
    expect(stdout).toContain('too-many-keys');
    expect(stderr).toContain('a row of totals');
    expect(linesOf((files as string[])[0])).toHaveLength(5);
  });

  test('events of a recording with several partitions, up to a damaged line', async () => {
    const path = temporaryFolder();
    const messages = readings(1500).map(({ value }, row) => ({
      partition: row % 3,
      offset: Math.floor(row / 3),
      value: JSON.stringify({ value, tags: [[row]] }),
    }));
    const file = path('topic.jsonl', `${recordingHeader(2)}${asLines(messages)}damaged\n`);
    const { code, stdout } = await runAlike(['replay', file, '--config', path('c.yaml', CHEAP)], 2);
    expect(code).toBe(2);
    expect(new Set(stdout.match(/"partition":\d/g)).size).toBe(3);
  });

  test.each([
    ['ends the run if it is the first', 0, 2],
    ['is skipped after a sound one', 1, 0],
  ])('verdict on a key with nothing to monitor, which %s', async (_, odd, expected) => {
    const path = temporaryFolder();
    const records = readings(120, 3).map((record, row) =>
      row % 3 === odd ? { ...record, value: `t${row}x` } : record,
    );
    const args = ['replay', path('a.jsonl', asLines(records)), '--key', 'sensor', '--config', path('c.yaml', CHEAP)];
    const { code, stderr } = await runAlike(args, 2);
    expect(code).toBe(expected);
    expect(stderr).toContain('no column of numbers');
  });

  test("events of a user's model, and the class of its error", async () => {
    const path = temporaryFolder();
    const config = ownModel(path, "if (value === 2.5) throw new InputError('Not that value.')");
    const records = readings(72, 2);
    const sound = await runAlike(['replay', path('a.jsonl', asLines(records)), '--config', config], 2);
    expect(sound.stdout).toContain('"own":{"logEvidence"');
    const file = path('b.jsonl', asLines([...records, { sensor: 's1', value: 2.5 }]));
    const failed = await evmon(['replay', file, '--config', config, '--workers', '2']);
    expect(failed).toMatchObject({ code: 2, stderr: expect.stringContaining('Not that value.') });
  });
});

test('a checkpoint goes on under another count of workers', async () => {
  const path = temporaryFolder();
  const records = readings(2000, 5);
  const flags = ['--key', 'sensor', '--json', '--config', path('c.yaml', CHEAP), '--max-keys', '4'];
  const watch = async (from: number, to: number, state: string, workers: number) =>
    (
      await evmon(
        ['watch', '-', ...flags, '--state', path(state), '--workers', String(workers)],
        asLines(records.slice(from, to)),
      )
    ).stdout;
  // The first stop comes while the keys still wait for their columns to be settled.
  const parts = [await watch(0, 60, 'a', 2), await watch(60, 700, 'a', 1), await watch(700, 1200, 'a', 3)];
  parts.push(await watch(1200, 2000, 'a', 1));
  expect(parts.join('')).toContain('"kind":"change"');
  expect(parts.join('')).toBe(await watch(0, 2000, 'b', 1));
});

test('a live stream is not held back, and its silence is reported', async () => {
  const stdin = new PassThrough();
  const config = temporaryFolder()('c.yaml', `${CHEAP}workers: 2\nsilentAfter: 100ms`);
  const { written, stop } = watching(['watch', '-', '--key', 'sensor', '--json', '--config', config], { stdin });
  stdin.write(asLines(readings(200, 2)));
  await until(() => written.stdout.includes('"silent"'));
  expect(written.stdout).toMatch(/^\{"type":"evidence".*"problem":"silent"\}\n$/s);
  const { code, stdout } = await stop();
  expect([code, stdout.match(/"type":"summary","key":"s\d","rows":100/g)?.length]).toEqual([0, 2]);
});

test('a worker that dies fails the run', async () => {
  const config = ownModel(temporaryFolder(), 'process.exit(7)');
  const result = await evmon(['replay', '-', '--config', config, '--workers', '2'], asLines(readings(50)));
  expect(result).toMatchObject({ code: 1, stderr: 'error: A worker thread died: it exited with code 7.\n' });
});

test('a single stream starts no thread, and says so', async () => {
  const workerEntry = new URL('absent.js', LIBRARY);
  const { code, stderr } = await evmon(['replay', '-', '--workers', '2'], asLines(readings(10)), { workerEntry });
  expect([code, stderr.match(/runs in one thread/g)?.length]).toEqual([0, 1]);
});

test('the count must be a whole number above 0', async () => {
  const result = await evmon(['replay', '-', '--workers', '0']);
  expect(result).toMatchObject({ code: 2, stderr: 'error: --workers: must be at least 1, found 0\n' });
});
