import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { resolveAddress } from '../../src/dashboard/access.js';
import * as sentences from '../../src/monitor/sentences.js';
import { ConfigurationError } from '../../src/errors.js';
import { Monitor } from '../../src/index.js';
import { attach, batch, changeAt, json, noise, observed, open, QUICK, request } from './fixtures.js';

const DATA_PATHS = ['/metrics', '/api/status', '/api/keys', '/api/alerts', '/internal/view'];

describe('the address', () => {
  it.each([
    ['8080', '127.0.0.1'],
    ['localhost:8080', 'localhost'],
    ['127.1.2.3:8080', '127.1.2.3'],
    ['[::1]:8080', '::1'],
  ])('%s needs no token', (text, host) => {
    expect(resolveAddress(text, undefined)).toEqual({ host, port: 8080 });
  });

  it.each(['0.0.0.0:80', '[::]:80', '192.0.2.1:80', '127.0.0.1.example:80'])('%s needs one', (text) => {
    expect(() => resolveAddress(text, undefined)).toThrow(/not a loopback address.*EVMON_TOKEN/);
    expect(resolveAddress(text, 'secret').port).toBe(80);
  });

  it.each(['', 'localhost', '65536', '-1', '80.5', '::1:80', '[1]:80', 'http://localhost:80'])(
    '"%s" is refused',
    (text) => {
      expect(() => resolveAddress(text, undefined)).toThrow(/^serve: expected a port/);
    },
  );

  it('is refused while another server has it', async () => {
    const { port } = new URL((await open()).url);
    const attempt = open({ serve: port });
    await expect(attempt).rejects.toThrow(ConfigurationError);
    await expect(attempt).rejects.toThrow(`cannot listen on 127.0.0.1:${port}: the port is in use`);
  });
});

describe('access', () => {
  it('is only by a loopback name, and only to read', async () => {
    const dashboard = await open();
    const status = async (...rest: [string, object?, string?]) => (await request(dashboard, ...rest)).status;
    for (const path of ['/', ...DATA_PATHS]) {
      expect(await status(path, { host: 'localhost:1' })).toBe(200);
      expect(await status(path, { host: 'localhost.example' })).toBe(403);
    }
    expect(await status('/api/status', {}, 'POST')).toBe(405);
    expect(await status('/package.json')).toBe(404);
  });

  it('to data takes the token, and to the probes does not', async () => {
    const dashboard = await open({ serve: 0, token: 'secret', title: 'private title' });
    for (const path of DATA_PATHS) {
      const answers = ['', 'Bearer secre', 'Bearer secret'].map((authorization) =>
        request(dashboard, path, { authorization }),
      );
      expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([401, 401, 200]);
    }
    for (const path of ['/', '/healthz', '/readyz']) {
      expect(await request(dashboard, path)).toEqual({
        status: 200,
        body: expect.not.stringContaining('private title'),
      });
    }
    await expect(open({ serve: 0, token: 'two words' })).rejects.toThrow(/EVMON_TOKEN must be/);
  });
});

describe('the API', () => {
  it('is healthy before it is ready', async () => {
    let ready = false;
    const dashboard = await open({ serve: 0, status: () => ({ isReady: ready }) });
    expect((await request(dashboard, '/healthz')).status).toBe(200);
    expect((await request(dashboard, '/readyz')).status).toBe(503);
    ready = true;
    expect((await request(dashboard, '/readyz')).status).toBe(200);
  });

  it('counts each row once, whether it is skipped early, late or for want of a key', async () => {
    const dashboard = await open();
    const { push } = attach(dashboard, { ...QUICK, key: 'k' });
    const rows = noise(100, 0, 1, 'x', { k: 'a' });
    await push([...rows.slice(0, 20), { k: 'a', x: 'oops' }, ...rows.slice(20), { k: 'a', x: 'oops' }, { x: 1 }]);
    expect(await json(dashboard, '/api/status')).toMatchObject({ rows: 103, skipped: 3 });
  });

  it('keeps partitions apart, and lists the recently changed first', async () => {
    const dashboard = await open();
    const partitions = [0, 1, 2].map((partition) => attach(dashboard, QUICK, partition));
    for (const { push } of partitions) await push(noise(300, 0));
    for (const partition of [1, 2]) await partitions[partition].push(noise(100, 6, 2));
    const { keys } = await json(dashboard, '/api/keys');
    expect(keys.map(({ partition, rows, changes }) => [partition, rows, changes])).toEqual([
      [2, 400, 1],
      [1, 400, 1],
      [0, 300, 0],
    ]);
    expect(await json(dashboard, '/api/keys?search=PARTITION+1')).toMatchObject({ total: 1, keys: [{ partition: 1 }] });
    expect((await json(dashboard, '/api/alerts?limit=1')).alerts).toMatchObject([
      { kind: 'change', partition: 2, startRow: 300, sentence: expect.stringMatching(/^x rose from .* at row 300;/) },
    ]);
    expect((await json(dashboard, '/api/alerts?key=other')).alerts).toEqual([]);
    expect((await json(dashboard, '/internal/view')).stream.alerts).toMatchObject([{ distributions: [{ name: 'x' }] }]);
    expect(await request(dashboard, '/api/keys?limit=x')).toMatchObject({
      status: 400,
      body: expect.stringMatching(/^limit: /),
    });
  });

  it('starts a restored monitor at its row', async () => {
    const earlier = new Monitor(QUICK);
    earlier.push(noise(700, 0));
    const dashboard = await open();
    const { monitor, push } = attach(dashboard);
    monitor.restore(earlier.snapshot());
    const rows = noise(10, 0, 2);
    await push(rows);
    const { summary, stream } = await json(dashboard, '/internal/view');
    expect([summary.rows, stream.from, stream.to]).toEqual([10, 700, 710]);
    expect(stream.layers[0].series[stream.columns[0].seriesIndex].mean).toEqual(rows.map(({ x }) => x));
  });
});

describe('metrics', () => {
  it('give the values of the events and the status', async () => {
    const status = {
      isReady: true,
      lag: new Map([[3, 42]]),
      sinkFailures: 2,
      undeliveredAlerts: 1,
      lastCheckpointAt: Date.now() - 1e6,
    };
    const dashboard = await open({ serve: 0, status: () => status });
    const events = await attach(dashboard, QUICK, 3).push(noise(500, 0));
    const { models, batchRows } = events.findLast((event) => event.type === 'evidence');
    const { body } = await request(dashboard, '/metrics');
    expect(body.split('\n')).toEqual(
      expect.arrayContaining([
        'evmon_rows_total 500',
        'evmon_skipped_rows_total 0',
        'evmon_alerts_total{kind="change"} 0',
        'evmon_lag_records{partition="3"} 42',
        'evmon_sink_failures_total 2',
        'evmon_undelivered_alerts 1',
        `evmon_log_evidence{partition="3",model="steady"} ${models.steady.logEvidence}`,
        `evmon_log_evidence_per_row{partition="3",model="steady"} ${models.steady.conditionalLogEvidence / batchRows}`,
        'evmon_model_probability{partition="3",model="steady"} 1',
        expect.stringMatching(/^evmon_detector_statistic\{partition="3"\} \d/),
        'evmon_detector_threshold 100000',
        expect.stringMatching(/^evmon_checkpoint_age_seconds 1\d{3}\b/),
      ]),
    );
  });

  it('have series for the same hundred of 10,000 keys, and count the alerts of all', async () => {
    const dashboard = await open();
    await dashboard.write(
      Array.from({ length: 10_000 }, (_, key) => ({ ...batch(64, 32, { a: -1 }), key: `k${key}` })),
    );
    const series = async () => (await request(dashboard, '/metrics')).body.match(/^evmon_log_evidence\{.*/gm);
    const before = await series();
    await dashboard.write([changeAt(40, 'k9999')]);
    expect(before).toHaveLength(100);
    expect(await series()).toEqual(before);
    expect((await request(dashboard, '/metrics')).body).toContain('evmon_alerts_total{kind="change"} 1\n');
    expect(await json(dashboard, '/internal/view')).toMatchObject({
      matches: 10_000,
      keys: { length: 48, 0: { name: 'k9999' } },
    });
  });
});

it('sends a stalled reader nothing more however the stream goes on, and does not wait for it', async () => {
  // Each answer describes the one alert, so the calls count the answers.
  const answers = vi.spyOn(sentences, 'describeAlert');
  onTestFinished(() => answers.mockRestore());
  const dashboard = await open();
  await dashboard.write([changeAt(0)]);
  const { hostname, port } = new URL(dashboard.url);
  const socket = connect(Number(port), hostname).on('error', () => {});
  onTestFinished(() => void socket.destroy());
  socket.write('GET /internal/view HTTP/1.1\r\nHost: localhost\r\n\r\n');
  await once(socket, 'readable');

  const observer = dashboard.observerFor();
  for (let row = 0; row < 100_000; row += 1000) {
    observer.rows(null, observed(row, { x: new Float64Array(1000) }));
    await dashboard.write([batch(row + 1000, 1000, { a: -1 })]);
    await new Promise(setImmediate);
  }
  expect((await json(dashboard, '/api/status')).rows).toBe(100_000);
  await dashboard.close();
  const received = Buffer.concat(await socket.toArray()).toString();
  expect(answers).toHaveBeenCalledTimes(1);
  expect(received.match(/"summary"/g)).toHaveLength(1);
});
