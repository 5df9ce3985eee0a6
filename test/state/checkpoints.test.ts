import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { encodeCheckpoint, loadCheckpoint } from '../../connectors/state/checkpoint.js';
import { changesOf, eventsOf, evmon } from '../cli/evmon.js';
import { temporaryFolder } from '../connectors/folder.js';
import { serve } from '../connectors/server.js';
import { fixture } from './fixtures.js';
import { SENSOR_CONFIGURATION, sensorCsv, STEP_ROW } from './stored-cases.js';

const THE_STEP = { key: 'b', kind: 'change', startRow: STEP_ROW };

/** A version 1 checkpoint that a crash left between its two offsets. */
function setUp(name: string, workers = '1') {
  const path = temporaryFolder();
  cpSync(fixture(`checkpoints/${name}`), path('state'), { recursive: true });
  const flags = ['--config', path('c.yaml', SENSOR_CONFIGURATION), '--state', path('state'), '--workers', workers];
  const slot = (name: string) => path(`state/0.${name}`);
  const load = async () => ({ state: readFileSync(slot('state')), progress: readFileSync(slot('progress')) });
  return {
    resume: (rows: number, ...more: string[]) =>
      evmon(['replay', path('data.csv', sensorCsv(rows)), ...flags, '--json', ...more]),
    async edit(change: (checkpoint) => void) {
      const checkpoint = await loadCheckpoint({ load });
      change(checkpoint);
      writeFileSync(slot('state'), await encodeCheckpoint(checkpoint));
      writeFileSync(slot('progress'), await encodeCheckpoint({ progress: checkpoint.progress }));
    },
  };
}

test.each([
  ['change-sent', '1', []],
  ['step-across-state', '1', []],
  ['step-unsent', '1', [THE_STEP]],
  ['step-unsent', '2', [THE_STEP]],
])('a checkpoint of version 1 sends only what was not sent: %s, with %s workers', async (name, workers, changes) => {
  const { stdout } = await setUp(name, workers).resume(420);
  expect(changesOf(stdout)).toMatchObject(changes);
  const summaries = eventsOf(stdout).filter(({ type }) => type === 'summary');
  expect(summaries).toMatchObject([{ rows: 420 }, { rows: 420 }, { rows: 420 }]);
});

test('it posts an alert that was still waiting, once', async () => {
  const { url, accepted } = await serve();
  const { stdout } = await setUp('change-undelivered').resume(420, '--webhook', url);
  expect(accepted.map(({ body }) => JSON.parse(body))).toMatchObject([THE_STEP]);
  expect(changesOf(stdout)).toEqual([]);
});

test('it does not repeat an alert that it lists, even after another restart', async () => {
  const { resume, edit } = setUp('step-unsent');
  const text = JSON.stringify({ type: 'alert', ...THE_STEP, startRow: STEP_ROW - 2 });
  await edit(({ progress }) => (progress.unwritten = { events: { mark: [0], entries: [{ key: 'b', text }] } }));
  for (const rows of [312, 420]) {
    const { code, stdout } = await resume(rows);
    expect([code, changesOf(stdout)]).toEqual([0, []]);
  }
});

test('it is refused if a stream is damaged, from a worker thread too', async () => {
  const { resume, edit } = setUp('change-sent', '2');
  await edit(({ state }) => delete state.snapshot.streams[2].settled.run.quality);
  expect(await resume(420)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/cannot be used.* damaged at streams\[2\].settled.run.quality: it is missing/),
  });
});
