import { appendFileSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Silence } from '../../src/pipeline/silence.js';
import { Monitor } from '../../src/monitor/monitor.js';
import { temporaryFolder } from '../connectors/folder.js';
import { eventsOf, watching } from './evmon.js';
import { asLines, CHEAP, readings } from './readings.js';
import { until } from './until.js';

/** Looks once a second, after a row for each of the keys in that second. Returns the reports, with their second. */
function reportsOf(seconds: string[], limit: number) {
  const [silence, rows] = [new Silence(limit * 1000), new Map<string, number>()];
  return seconds.flatMap((keys, second) => {
    for (const key of keys) rows.set(key, (rows.get(key) ?? 0) + 1);
    return silence.look(rows, second * 1000).map(([key]) => `${key} at ${second}`);
  });
}

test('a key is reported once for each silence', () => {
  expect(reportsOf(['ab', 'a', 'a', 'a', 'a', 'ab', 'a', 'a', 'a'], 3)).toEqual(['b at 3', 'b at 8']);
});

test('keys that fall silent together are one report, and have time to come back', () => {
  expect(reportsOf(['a', 'b', '', '', '', '', 'b', 'a', 'b', 'a'], 3)).toEqual(['null at 4']);
});

test('a silent file raises one alert, also across a restart', async () => {
  const path = temporaryFolder();
  const file = path('data', asLines(readings(100)));
  const args = ['watch', file, '--config', path('c.yaml', CHEAP), '--state', path('state'), '--out', path('events')];
  const first = watching([...args, '--silent-after', '100ms']);
  await until(() => first.written.stdout.includes('data-quality: the stream has gone silent after 100 rows'));
  await first.stop();

  const second = watching([...args, '--silent-after', '1ms']);
  await until(() => second.written.stderr.includes('Resuming'));
  // Long enough for two looks. Were it too short, the test would miss a fault, and not invent one.
  await setTimeout(600);
  appendFileSync(file, asLines(readings(5)));
  await until(() => second.written.stdout.includes('after 105 rows'));
  const ids = eventsOf(readFileSync(path('events'), 'utf8')).flatMap((event) =>
    event.type === 'alert' ? event.id : [],
  );
  // On a slow enough machine, the wait for the first rows is a silence too.
  expect(ids.filter((id) => id !== 'silent:0:0')).toEqual(['silent:100:100', 'silent:105:105']);
});

test.each([1, 7, 200])('keys beyond the limit are counted, with one alert, in chunks of %i', (size) => {
  const options = { key: 'sensor', maxKeys: 3, models: [{ type: 'gaussian' as const }] };
  const records = readings(200, 5);
  let monitor = new Monitor(options);
  const events = [];
  for (let start = 0; start < records.length; start += size) {
    events.push(...monitor.push(records.slice(start, start + size)));
    if (start === 7) monitor = new Monitor(options).restore(monitor.snapshot());
  }
  expect(events.filter(({ type }) => type === 'alert')).toMatchObject([
    { problem: 'too-many-keys', key: null, row: 0 },
  ]);
  expect(monitor.finish().filter(({ type }) => type === 'summary')).toMatchObject([
    ...['s0', 's1', 's2'].map((key) => ({ key, rows: 40, skipped: 0 })),
    { key: null, rows: 80, skipped: 80, alerts: 1 },
  ]);
});
