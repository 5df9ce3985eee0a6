// What a release stored must open in every later one. Never make these fixtures again: add a folder for a new version.
import { cpSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Monitor } from '../src/index.js';
import { changesOf, eventsOf, evmon } from './cli/evmon.js';
import { temporaryFolder } from './connectors/folder.js';
import { STORED_ROWS, storedCsv, storedOptions, storedStream } from './monitor/stored-stream.js';
import { summarise } from './streams.js';

const fixture = (name: string) => fileURLToPath(new URL(`fixtures/version-1/${name}`, import.meta.url));

test.each(Object.entries(storedOptions))('a version 1 snapshot (%s) carries on where it was', (name, options) => {
  const restored = () =>
    new Monitor(options).restore(JSON.parse(gunzipSync(readFileSync(fixture(`snapshot-${name}.json.gz`))).toString()));
  // The release had begun a segment there.
  const { start } = restored().snapshot().streams[0].settled.run.segment;
  const calm = restored();
  calm.push(storedStream.slice(STORED_ROWS, 690));
  const [summary, fresh] = [calm.finish().at(-1), summarise(storedStream.slice(start, 690), options)];
  expect(summary.rows).toBe(690);
  for (const [model, { logEvidence, standardError }] of Object.entries(fresh.models)) {
    // It learns from the rows before the segment too.
    if (model === 'per-column') continue;
    expect(Math.abs(summary.models[model].logEvidence - logEvidence)).toBeLessThan(1e-6 + 5 * standardError);
  }
  expect(
    restored()
      .push(storedStream.slice(STORED_ROWS))
      .filter(({ kind }) => kind === 'change'),
  ).toMatchObject([{ startRow: 700 }]);
});

test('a version 1 checkpoint resumes its file, which has grown', async () => {
  const path = temporaryFolder();
  cpSync(fixture('state'), path('state'), { recursive: true });
  const { stdout, stderr } = await evmon([
    'replay',
    path('grown.csv', storedCsv(800)),
    '--state',
    path('state'),
    '--json',
  ]);
  expect(stderr).toContain('at offset 600');
  expect(changesOf(stdout)).toMatchObject([{ startRow: 700 }]);
  expect(eventsOf(stdout).at(-1)).toMatchObject({ rows: 800 });
});

test('a version 1 recording replays as the rows that it was made from', async () => {
  const { code, stdout } = await evmon(['replay', fixture('first-rows.recording'), '--json']);
  expect(eventsOf(stdout).at(-1)).toMatchObject({ type: 'summary', rows: 40 });
  expect([code, stdout]).toEqual([0, (await evmon(['replay', '-', '--json'], storedCsv(40))).stdout]);
});
