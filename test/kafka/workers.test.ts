import { expect, test } from 'vitest';
import { evmon } from '../cli/evmon.js';
import { byStream, CHEAP, linesOf, readings } from '../cli/readings.js';
import { temporaryFolder } from '../connectors/folder.js';
import { uniqueName, useCluster } from './cluster.js';
import { useCommand } from './command.js';

const cluster = useCluster();
const start = useCommand();

test('workers share the partitions and keys of a group, and a kill or a new count loses and repeats nothing', async () => {
  const [input, output, group] = [await cluster.topic(3), await cluster.topic(), uniqueName()];
  const config = temporaryFolder()('c.yaml', `${CHEAP}kafka: { sessionTimeout: ${cluster.shortSession} }`);
  const monitor = [input.url, '--key', 'sensor', '--config', config, '--json'];
  const watch = (workers: string, every: string) =>
    start([
      'watch',
      ...monitor,
      '--group',
      group,
      '--out',
      output.url,
      '--workers',
      workers,
      '--checkpoint-every',
      every,
    ]);
  const records = readings(30_000, 8);

  await input.sendReadings(records.slice(0, 20_000));
  const first = watch('2', '100ms');
  await first.reaches(() => first.written.stdout.includes('"kind":"change"'));
  await first.stop('SIGKILL');
  await input.sendReadings(records.slice(20_000));
  const second = watch('3', '1ms');
  await second.reaches(async () => (await cluster.committed(group, input.name)) === records.length);
  expect((await second.stop('SIGTERM')).code).toBe(0);

  const state = temporaryFolder()('state');
  const alone = linesOf((await evmon(['replay', ...monitor])).stdout);
  const spread = await start(['replay', ...monitor, '--workers', '2', '--state', state]).ended;
  expect(byStream(linesOf(spread.stdout))).toEqual(byStream(alone));
  // A replay ends each key with the evidence of its last rows and a summary, which a live stream has yet to give.
  const [live, whole] = [byStream(await output.read()), byStream(alone)];
  expect(Object.keys(live).sort()).toEqual(Object.keys(whole).sort());
  for (const [stream, lines] of Object.entries(whole)) {
    expect(live[stream].length).toBeGreaterThanOrEqual(lines.length - 2);
    expect(live[stream]).toEqual(lines.slice(0, live[stream].length));
  }
});
