import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { retryAfter } from '../../connectors/sinks/retry-queue.js';
import { temporaryFolder } from '../connectors/folder.js';
import { serve } from '../connectors/server.js';
import { changesOf, eventsOf, evmon } from './evmon.js';
import { asLines, CHEAP, readings } from './readings.js';

/** Two changes, and one outlier. */
const records = readings(800).map((record, row) => (row === 200 ? { ...record, value: 40 } : record));
const input = asLines(records);
const replay = (flags: string[], settings = '', text = input, env = {}) =>
  evmon(['replay', '-', '--json', '--config', temporaryFolder()('c.yaml', CHEAP + settings), ...flags], text, { env });
const bodiesOf = (requests: { body: string }[]) => requests.map(({ body }) => JSON.parse(body));

// These two wait for a receiver that never answers, so they do it side by side.
test.concurrent.for([true, false])(
  'a dead webhook does not stop monitoring; checkpoint: %s',
  async (keeps, context) => {
    const path = temporaryFolder(context.onTestFinished);
    let isUp = false;
    const { url, accepted } = await serve(() => (isUp ? { status: 200 } : 'hang up'), context.onTestFinished);
    const args = [
      'replay',
      path('data', input),
      '--json',
      '--config',
      path('c.yaml', CHEAP),
      '--webhook',
      `${url}/hush`,
    ];
    if (keeps) args.push('--state', path('state'));
    const { code, stdout, stderr } = await evmon(args);
    expect([code, changesOf(stdout).length]).toEqual([keeps ? 0 : 1, 2]);
    expect(stderr).toContain('Could not deliver 2 alerts');
    expect(stderr).not.toContain('hush');
    if (!keeps) return;
    isUp = true;
    await evmon(args);
    await evmon(args);
    expect(bodiesOf(accepted)).toMatchObject(changesOf(stdout));
  },
);

test('a webhook that is down for a while gets every alert afterwards, no sooner than it asked', async () => {
  const answers = ['hang up' as const, { status: 429, headers: { 'retry-after': '1' } }];
  const { url, requests, accepted } = await serve(() => answers.shift() ?? { status: 204 });
  const { stdout } = await replay(['--webhook', url]);
  expect(bodiesOf(accepted)).toMatchObject(changesOf(stdout));
  expect(bodiesOf(accepted)[0]).toMatchObject({
    source: 'standard input',
    message: expect.stringContaining('value rose'),
  });
  // Timers may fire a millisecond early. The back-off alone would be half a second.
  expect(requests[2].at - requests[1].at).toBeGreaterThan(990);
});

test('Retry-After may be seconds or a date, and is bounded', () => {
  const now = Date.UTC(2024, 0, 1);
  const waits = ['7', 'Mon, 01 Jan 2024 00:01:00 GMT', 'soon', null, '999999999'].map((text) => retryAfter(text, now));
  expect(waits).toEqual([7000, 60_000, 0, 0, 3_600_000]);
});

test('an alert that is refused is reported, and does not hold up the next', async () => {
  const answers = [{ status: 400 }];
  const { url, accepted } = await serve(() => answers.shift() ?? { status: 200 });
  const { stdout, stderr } = await replay(['--webhook', url]);
  expect(accepted).toHaveLength(1);
  expect(stderr).toMatch(/will not be delivered .* answered 400/);
  expect(bodiesOf(accepted)).toMatchObject(changesOf(stdout).slice(1));
});

test('each sink has its own kinds, and secrets come from the environment or a file', async () => {
  const path = temporaryFolder();
  const { url, accepted } = await serve();
  const sinks = [
    { type: 'webhook', to: 'env:HOOK', kinds: ['outlier'], authorization: `file:${path('token', 'Bearer abc\n')}` },
    { type: 'out', to: path('changes'), kinds: ['change'] },
  ];
  const { stdout } = await replay([], `sinks: ${JSON.stringify(sinks)}`, input, { HOOK: url });
  expect(bodiesOf(accepted)).toMatchObject([{ kind: 'outlier', startRow: 200 }]);
  expect(accepted[0].headers.authorization).toBe('Bearer abc');
  expect(changesOf(stdout)).toHaveLength(2);
  expect(eventsOf(readFileSync(path('changes'), 'utf8'))).toEqual(changesOf(stdout));
});

test('text from the data stays text in Slack', async () => {
  const { url, accepted } = await serve();
  const text = asLines(records.map(({ value }) => ({ sensor: '<!channel> & co', '<http://x|y>': value })));
  await replay(['--slack', url, '--key', 'sensor'], '', text);
  const [message] = bodiesOf(accepted);
  expect(message).toMatchObject({
    mrkdwn: false,
    text: expect.stringContaining('[&lt;!channel&gt; &amp; co]: &lt;http'),
  });
  expect(message.text).not.toMatch(/[<>]/);
});

test('undecodable lines go to the dead-letter file', async () => {
  const file = temporaryFolder()('letters');
  await replay(['--dead-letter', file], '', `${input}{"value":\n`);
  expect(JSON.parse(readFileSync(file, 'utf8'))).toMatchObject({
    offset: 800,
    line: 801,
    reason: expect.stringContaining('not valid JSON'),
  });
});

test.each([
  ['the variable ABSENT is not set', ['--slack', 'env:ABSENT'], ''],
  ['expected an http:// or https:// address', ['--webhook', 'hush'], ''],
  ['kafka.sasl.password: expected env:NAME', [], 'kafka: { sasl: { mechanism: plain, username: a, password: hush } }'],
  ['sinks[0]: expected a mapping', [], 'sinks: [http://localhost/hush]'],
  ['takes no user or password', ['--out', 'kafka://me:hush@localhost/events'], ''],
  ['Expected an address such as', ['--out', 'kafka://localhost'], ''],
  ['--silent-after: expected a duration', ['--silent-after', '5'], ''],
  ['--from: expected earliest, latest, or a time', ['--from', 'yesterday'], ''],
  ['is given twice', ['--out', 'absent/a', '--dead-letter', 'absent/a'], ''],
])('exits with 2, and tells no secret: %s', async (message, flags, settings) => {
  const { code, stderr } = await replay(flags, settings);
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(stderr).not.toContain('hush');
});
