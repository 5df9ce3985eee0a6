import { appendFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { evmon, uninterrupted } from '../cli/evmon.js';
import { asLines, CHEAP, linesOf, readings } from '../cli/readings.js';
import { temporaryFolder } from '../connectors/folder.js';
import { uniqueName, useCluster } from './cluster.js';
import { useCommand } from './command.js';

describe.skipIf(process.env.KAFKA_BROKERS)('with a broker of our own', () => {
  const cluster = useCluster({ secure: true });
  const start = useCommand();

  /** Replays 100 rows through the listener with SASL over TLS. */
  async function replaySecurely(mechanism: string, { password = '', trusts = true, tls = true } = {}) {
    const secure = cluster.broker().secure!;
    const topic = await cluster.topic();
    await topic.sendReadings(readings(100));
    const kafka = {
      tls: tls && (trusts ? { ca: secure.certificateFile } : true),
      sasl: { mechanism, username: secure.username, password: 'env:PASSWORD' },
    };
    const config = temporaryFolder()('c.yaml', `${CHEAP}kafka: ${JSON.stringify(kafka)}`);
    const env = { PASSWORD: password || secure.password, EVMON_DEBUG: '1' };
    const result = await start(['replay', `kafka://${secure.address}/${topic.name}`, '--config', config], env).ended;
    expect(result.stdout + result.stderr).not.toContain(env.PASSWORD);
    return result;
  }

  test.each(['plain', 'scram-sha-256', 'scram-sha-512'])('SASL %s over TLS', async (mechanism) => {
    expect(await replaySecurely(mechanism)).toMatchObject({ code: 0, stdout: expect.stringContaining('100 rows') });
    expect(await replaySecurely(mechanism, { password: 'hunter2' })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Cannot connect to Kafka .* password under kafka\.sasl/),
    });
  });

  test('an unknown certificate, or TLS left out, is told apart from a wrong password', async () => {
    expect((await replaySecurely('plain', { trusts: false })).stderr).toMatch(/certificate.* files under kafka\.tls/);
    expect((await replaySecurely('plain', { tls: false })).stderr).toContain('whether the broker expects kafka.tls');
  });

  test('a stop while the output topic is down keeps the events for the next run', async () => {
    const path = temporaryFolder();
    const [output, file, records] = [await cluster.topic(), path('live.jsonl', ''), readings(700)];
    const monitor = [file, '--config', path('c.yaml', CHEAP), '--json'];
    const resumable = [...monitor, '--state', path('state'), '--out', output.url];
    const run = start(['watch', ...resumable]);
    await run.logs('afresh');
    await cluster.broker().crash();
    appendFileSync(file, asLines(records));
    await run.logs('Trying again');
    expect(await run.stop('SIGTERM')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Kafka was unavailable'),
    });
    await cluster.broker().resume();
    await evmon(['replay', ...resumable]);
    expect(await output.read()).toEqual(linesOf((await evmon(['replay', ...monitor])).stdout));
  });

  test('a crash of the broker loses and repeats nothing, with either kind of checkpoint', async () => {
    const path = temporaryFolder();
    const [input, ...outputs] = [await cluster.topic(), await cluster.topic(), await cluster.topic()];
    const monitor = ['--key', 'sensor', '--config', path('c.yaml', `${CHEAP}kafka: { sessionTimeout: 6s }`), '--json'];
    const records = readings(30_000, 3);
    const expected = await uninterrupted(monitor, records);
    await input.sendReadings(records.slice(0, 20_000));
    const checkpoints = [
      ['--group', uniqueName()],
      ['--state', path('state')],
    ];
    const runs = checkpoints.map((flags, index) =>
      start(['watch', input.url, ...monitor, ...flags, '--out', outputs[index].url]),
    );
    for (const run of runs) await run.reaches(() => run.written.stdout);

    await cluster.broker().crash();
    for (const run of runs) await run.logs('Trying again');
    await cluster.broker().resume();
    await input.sendReadings(records.slice(20_000));
    for (const [index, run] of runs.entries()) {
      await run.reaches(async () => (await outputs[index].read()).includes(expected.at(-1)!));
      expect((await run.stop('SIGTERM')).code).toBe(0);
      expect(await outputs[index].read()).toEqual(expected);
    }
  });
});
