import { appendFileSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { evmon, uninterrupted } from '../cli/evmon.js';
import { asLines, byStream, CHEAP, linesOf, readings } from '../cli/readings.js';
import { temporaryFolder } from '../connectors/folder.js';
import { uniqueName, useCluster } from './cluster.js';
import { useCommand } from './command.js';

const cluster = useCluster();
const start = useCommand();

const KILLS = 20;
const ROWS_A_ROUND = 2000;

/** Each round has new rows to work on. Most kills come amid the output, and the rest amid the restore. */
async function killRepeatedly(args: string[], supply: (records: ReturnType<typeof readings>) => unknown) {
  const records = readings(KILLS * ROWS_A_ROUND, 3);
  const random = new Random(1);
  for (let round = 0; round < KILLS; round++) {
    await supply(records.slice(round * ROWS_A_ROUND, (round + 1) * ROWS_A_ROUND));
    const run = start([...args, '--json', '--checkpoint-every', round % 2 ? '20ms' : '1h']);
    await (round % 4 === 3 ? run.logs('Resuming') : run.reaches(() => run.written.stdout));
    await setTimeout(120 * random.uniform() ** 2);
    expect((await run.stop('SIGKILL')).code).toBeNull();
  }
  return records;
}

test('20 kills between a file and --out lose and repeat nothing', async () => {
  const path = temporaryFolder();
  const file = path('live.jsonl', '');
  const monitor = [file, '--key', 'sensor', '--config', path('c.yaml', CHEAP)];
  const resumable = [...monitor, '--state', path('state'), '--out', path('events')];
  await killRepeatedly(['watch', ...resumable], (records) => appendFileSync(file, asLines(records)));
  expect((await start(['replay', ...resumable]).ended).code).toBe(0);

  const { stdout } = await evmon(['replay', ...monitor, '--json']);
  expect(stdout.match(/"kind":"change"/g)!.length).toBeGreaterThan(KILLS);
  expect(linesOf(readFileSync(path('events'), 'utf8'))).toEqual(linesOf(stdout));
});

test('20 kills between two topics lose and repeat nothing', async () => {
  const path = temporaryFolder();
  const [input, output, group] = [await cluster.topic(), await cluster.topic(), uniqueName()];
  const monitor = [
    '--key',
    'sensor',
    '--config',
    path('c.yaml', `${CHEAP}kafka: { sessionTimeout: ${cluster.shortSession} }`),
  ];
  const args = ['watch', input.url, ...monitor, '--group', group, '--out', output.url];
  const records = await killRepeatedly(args, input.sendReadings);
  const last = start([...args, '--checkpoint-every', '1ms']);
  await last.logs('this process has partition 0');
  await last.reaches(async () => (await cluster.committed(group, input.name)) === records.length);
  expect((await last.stop('SIGTERM')).code).toBe(0);

  expect(await output.read()).toEqual(await uninterrupted(monitor, records));
});

test.each(['SIGKILL', 'SIGSTOP'] as const)('two processes share 100 keys, and one gets %s', async (signal) => {
  const [input, output, group] = [await cluster.topic(4), await cluster.topic(3), uniqueName()];
  const config = temporaryFolder()('c.yaml', `${CHEAP}kafka: { sessionTimeout: ${cluster.shortSession} }`);
  const monitor = [input.url, '--key', 'kafka.key', '--columns', 'value', '--config', config, '--json'];
  const args = ['watch', ...monitor, '--group', group, '--out', output.url, '--checkpoint-every', '1s'];
  const records = readings(45_000, 100, 200);
  const [victim, survivor] = [start(args), start(args)];
  const share = ({ written }: typeof victim) => written.stderr.match(/(?<=this process has )[^.]+/g)?.at(-1) ?? '';
  const areSharing = () => [victim, survivor].every((run) => /^partitions \d, \d$/.test(share(run)));
  const hasRead = (count: number) => async () => (await cluster.committed(group, input.name)) === count;
  await survivor.reaches(areSharing);

  const sending = input.sendReadings(records.slice(0, 30_000));
  await victim.reaches(() => victim.written.stdout.includes('"rows":1'));
  victim.child.kill(signal);
  await sending;
  await survivor.reaches(hasRead(30_000));
  await survivor.reaches(() => share(survivor) === 'partitions 0, 1, 2, 3');
  if (signal === 'SIGSTOP') {
    victim.child.kill('SIGCONT');
    await victim.reaches(areSharing);
  }
  await input.sendReadings(records.slice(30_000));
  await survivor.reaches(hasRead(records.length));
  if (signal === 'SIGSTOP') expect((await victim.stop('SIGTERM')).code).toBe(0);
  expect((await survivor.stop('SIGTERM')).code).toBe(0);

  const single = start(['watch', ...monitor, '--group', `${group}-single`, '--checkpoint-every', '1s']);
  await single.reaches(async () => (await cluster.committed(`${group}-single`, input.name)) === records.length);
  const alone = linesOf((await single.stop('SIGTERM')).stdout);
  expect(Object.keys(byStream(alone))).toHaveLength(100);
  expect(alone.filter((line) => line.includes('"kind":"change"')).length).toBeGreaterThanOrEqual(100);
  expect(byStream(await output.read())).toEqual(byStream(alone));
});

test('a state of several messages follows its partition, and SIGTERM leaves the group', async () => {
  const path = temporaryFolder();
  const [input, group] = [await cluster.topic(), uniqueName()];
  const monitor = ['--key', 'sensor', '--config', path('c.yaml', CHEAP), '--json'];
  const records = readings(60_000, 150);
  let shown = '';
  for (const count of [45_000, 60_000]) {
    await input.sendReadings(records.slice(shown ? 45_000 : 0, count));
    const run = start(['watch', input.url, ...monitor, '--group', group, '--checkpoint-every', '2s']);
    await run.reaches(async () => (await cluster.committed(group, input.name)) === count);
    shown += (await run.stop('SIGTERM')).stdout;
    const { groups } = await cluster.administer((admin) => admin.describeGroups([group]));
    expect(groups[0].members).toEqual([]);
  }
  const keys = await cluster.kcat(['-C', '-t', `${group}.${input.name}.evmon-state`, '-e', '-q', '-f', '%k\n']);
  expect(linesOf(keys)).toContain('0/state/2');
  expect(linesOf(shown)).toEqual(await uninterrupted(monitor, records));
});
