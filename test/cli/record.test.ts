import { appendFileSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { freePorts } from '../../scripts/kafka/ports.js';
import { temporaryFolder } from '../connectors/folder.js';
import { changesOf, evmon } from './evmon.js';
import { asLines, CHEAP, readings } from './readings.js';

const records = readings(500);

test.each([
  [
    'CSV',
    `value;2024\n${records.map(({ value }, row) => `${value};${row % 7 ? Math.sin(row).toFixed(2) : ''}\n`.replaceAll('.', ',')).join('')}1;2;3\n`,
  ],
  ['JSON Lines', `${asLines(records.map(({ value }) => ({ a: { value }, list: [1] })))}{"a\n`],
])('a recording of %s replays to the same bytes', async (_, input) => {
  const path = temporaryFolder();
  const flags = ['--json', '--config', path('c.yaml', CHEAP)];
  const live = await evmon(['watch', '-', ...flags], input);
  expect(changesOf(live.stdout)).toHaveLength(1);
  expect((await evmon(['record', '-', path('recording')], input)).stderr).toContain('Recorded 501 rows');
  appendFileSync(path('recording'), '{"offset":5');
  expect(await evmon(['replay', path('recording'), ...flags])).toMatchObject({
    stdout: live.stdout,
    stderr: expect.stringContaining('never finished'),
  });
});

test('a recording is never overwritten or misread', async () => {
  const path = temporaryFolder();
  const record = () => evmon(['record', '-', path('recording')], asLines(records));
  await record();
  expect((await record()).stderr).toContain('already exists');
  const text = readFileSync(path('recording'), 'utf8');
  expect((await evmon(['replay', '-'], text)).stderr).toContain('holds a recording');
  expect((await evmon(['replay', path('later', text.replace('"version":1', '"version":2'))])).stderr).toContain(
    'Upgrade',
  );
  expect((await evmon(['replay', path('spoilt', text.replace('"offset":3,', '?'))])).stderr).toContain(
    'spoilt:5: this line',
  );
});

test('a broker that is not there is named', async () => {
  const address = `127.0.0.1:${(await freePorts(1))[0]}`;
  expect(await evmon(['record', `kafka://${address}/readings`, temporaryFolder()('recording')])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(`Cannot connect to Kafka at ${address}: .* the broker is running`),
  });
});
