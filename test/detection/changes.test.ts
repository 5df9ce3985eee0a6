import { describe, expect, test } from 'vitest';
import { alertsOf, scenarioNamed } from '../../bench/detection-cases.js';
import { quietScenarios } from '../../scenarios/detection/quiet.js';
import { median } from '../../src/numerics/quantiles.js';
import { sum } from '../../src/numerics/statistics.js';
import { alerts, rowsOf, run } from '../streams.js';
import { poissonLimit } from '../tolerances.js';

const STRICT = { falseAlarmEvery: 1e6 };
const PER_COLUMN = { models: [{ type: 'per-column' }] };
const changesOf = (name, seed, rows, options = STRICT, read = rows) =>
  alertsOf(scenarioNamed(name), seed, rows, options, read).filter(({ kind }) => kind === 'change');

describe('the false-alarm budget', () => {
  const DEFAULT_BUDGET = 1e5;
  const names = quietScenarios.map(({ name }) => name);
  const rowsIn = (name) => (name === 'wide' ? 1200 : 20_000);
  const counts = {};
  const falseAlarms = (name) => (counts[name] ??= changesOf(name, 1, rowsIn(name), {}).length);

  test.each(names)('is kept on %s', (name) => {
    expect(falseAlarms(name)).toBeLessThanOrEqual(poissonLimit(rowsIn(name) / DEFAULT_BUDGET));
  });

  // One stream alone could spend ten times its budget unnoticed.
  test('is kept over all the quiet streams together', () => {
    expect(sum(names.map(falseAlarms))).toBeLessThanOrEqual(poissonLimit(sum(names.map(rowsIn)) / DEFAULT_BUDGET));
  });

  test('is kept, minor changes included, where it allows enough alarms to measure their rate', () => {
    const options = { falseAlarmEvery: 1000, changes: 'all', ...PER_COLUMN };
    expect(changesOf('steady', 1, 40_000, options).length).toBeLessThanOrEqual(poissonLimit(40));
  });
});

// No delay is more than twice the median in docs/alerts.md.
test.each([
  ['mean-shift', 'value', 'mean-up', 50],
  ['small-shift', 'value', 'mean-up', 191],
  ['variance-shift', 'value', 'spread-up', 60],
  ['variance-fall', 'value', 'spread-down', 279],
  ['decorrelation', 'x1', 'correlation-down', 64],
  ['new-cluster', 'value', expect.stringMatching(/shape|spread-down/), 76],
  ['category-shift', 'status', expect.stringMatching(/^share/), 473],
  ['hidden-step', 'value', 'mean-up', 8],
  // Twenty columns are costly. The sample for the ranks is full at 1,024 rows, and needs no other candidate.
  ['one-of-twenty', 'x7', 'mean-up', 60, 1100, PER_COLUMN],
])('%s is found, placed and explained', (scenario, name, change, delay, start = 3000, options = {}) => {
  const found = [1, 2, 3].flatMap((seed) =>
    changesOf(scenario, seed, 2 * start, { ...STRICT, ...options }, start + 2 * delay)
      .filter(({ row }) => row >= start)
      .slice(0, 1),
  );
  expect(found.length).toBeGreaterThanOrEqual(2);
  expect(median(found.map(({ row }) => row - start))).toBeLessThan(delay);
  expect(median(found.map(({ startRow }) => Math.abs(startRow - start)))).toBeLessThan(delay / 4);
  for (const { columns } of found) expect(columns[0]).toMatchObject({ name, change });
});

test.each([
  ['regression', 'relation', 'y'],
  ['label-flip', 'relation', 'y'],
  ['input-drift', 'inputs', 'x1'],
])('with a target, %s is a change of the %s', (scenario, scope, name) => {
  const changes = changesOf(scenario, 1, 6000, STRICT, 3500);
  expect(changes.map((alert) => [alert.scope, alert.columns[0].name])).toEqual([[scope, name]]);
});

test('an alert gives the means, the times and the drop in evidence, and the models restart at the change', () => {
  const start = Date.UTC(2024, 0, 1);
  const records = rowsOf(1500, 1, (random, row) => ({
    time: new Date(start + 1000 * row),
    latency: (row < 1000 ? 120 : 150) + 5 * random.normal(),
  }));
  const events = run(records);
  const [alert] = events.filter(({ kind }) => kind === 'change');
  expect(alert).toMatchObject({
    startRow: 1000,
    startTime: '2024-01-01T00:16:40.000Z',
    time: new Date(start + 1000 * alert.row).toISOString(),
  });
  expect(alert.columns).toEqual([
    { name: 'latency', change: 'mean-up', before: expect.closeTo(120, -0.5), after: expect.closeTo(150, -0.8) },
  ]);
  expect(alert.evidenceDrop).toBeGreaterThan(5);
  const restarted = events.filter(({ segment }) => segment === 1).at(-1);
  const fresh = run(records.slice(1000)).at(-1);
  expect(restarted.models.steady.logEvidence).toBeCloseTo(fresh.models.steady.logEvidence, 8);
});

test('onChange: continue alerts without restarting', () => {
  const events = run(
    rowsOf(1500, 2, (random, row) => random.normal() + (row < 1000 ? 0 : 3)),
    { onChange: 'continue' },
  );
  expect(events.filter(({ kind }) => kind === 'change')).toHaveLength(1);
  expect(events.findLast(({ type }) => type === 'evidence')).toMatchObject({ rows: 1500, segment: 0 });
});

test('a second change 100 rows after the first is not lost', () => {
  expect(changesOf('two-steps', 1, 4000).map(({ startRow }) => startRow)).toEqual([
    expect.closeTo(2000, -1),
    expect.closeTo(2100, -1),
  ]);
});

test('steps that keep coming are all reported', () => {
  const steps = rowsOf(6000, 3, (random, row) => random.normal() + 4 * (Math.floor(row / 500) % 2));
  expect(alerts(steps, {}, ['change']).map(({ startRow }) => Math.round(startRow / 10) / 50)).toEqual([
    1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11,
  ]);
});

test('a slow ramp is not a flood', () => {
  expect(changesOf('ramp', 1, 20_000).length).toBeOneOf([1, 2]);
});

test('the 3-5-7 stream gets its two changes and no others', () => {
  expect(changesOf('clusters-3-5-7', 1, 100_000, STRICT, 30_000).map(({ startRow }) => startRow)).toEqual([
    expect.closeTo(1000, -2.5),
    expect.closeTo(10_000, -2.5),
  ]);
});

describe('cycles', () => {
  const cycle = (random, row) => 5 * Math.sin((2 * Math.PI * row) / 48) + random.normal() + (row < 2500 ? 0 : 1.5);
  const timed = (random, row) => ({ time: new Date(row * 1_800_000 + 1.7e12), value: cycle(random, row) });

  test.each([
    ['the timestamps', timed, {}],
    ['the data', cycle, {}],
    ['the period option', cycle, { period: 48 }],
    ['a period given as a duration', timed, { period: '1d' }],
  ])('a cycle known from %s leads, and a small shift beneath it is found', (_, make, options) => {
    const events = run(rowsOf(3000, 4, make), options);
    expect(events.filter(({ kind }) => kind === 'change')).toMatchObject([{ startRow: expect.closeTo(2500, -1.5) }]);
    expect(events.find(({ rows }) => rows === 2500).models.seasonal.probability).toBeGreaterThan(0.99);
  });
});

describe('sensitivity', () => {
  const shifted = (size) => rowsOf(5000, 5, (random, row) => random.normal() + (row < 2000 ? 0 : size));

  test('minShift passes over a small shift and reports a large one', () => {
    expect([0.5, 2].map((size) => alerts(shifted(size), { minShift: 1 }, ['change']).length)).toEqual([0, 1]);
    expect(alerts(shifted(0.5), {}, ['change'])).toHaveLength(1);
  });

  test('a smaller budget is slower', () => {
    const [eager, wary] = [1e4, 1e9].map((falseAlarmEvery) =>
      alerts(shifted(0.7), { falseAlarmEvery }, ['change']).find(({ row }) => row >= 2000),
    );
    expect(eager.row).toBeLessThan(wary.row);
  });
});

test('columns × 1e6, × 1e-6 or + 1e9 give the same alerts', () => {
  let memory = 0;
  const records = rowsOf(5000, 6, (random, row) => ({
    a: random.normal() * (row < 3500 ? 1 : 2) + (row < 1500 ? 0 : 1) + (row === 800 ? 15 : 0),
    b: (memory = 0.9 * memory + random.normal()),
  }));
  const outline = (transform) =>
    run(records.map(({ a, b }) => ({ a: transform(a), b: transform(b) })))
      .filter(({ type }) => type === 'alert')
      .map(({ id, columns }) => [id, columns.map(({ change }) => change)]);
  const plain = outline((value) => value);
  expect(plain.length).toBeGreaterThanOrEqual(3);
  for (const transform of [(value) => value * 1e6, (value) => value * 1e-6, (value) => value + 1e9])
    expect(outline(transform), String(transform)).toEqual(plain);
});

describe('short cycles', () => {
  test('a yes or no that follows a short cycle stays within the budget, though the cycle is fitted again and again', () => {
    const records = rowsOf(60_000, 1, (random, row) => ({ x: Number(random.uniform() < (row % 2 ? 0.2 : 0.75)) }));
    expect(alerts(records, PER_COLUMN, ['change']).length).toBeLessThanOrEqual(2);
  });

  test('a cycle that turns over is one change, and its new shape is then expected', () => {
    const records = rowsOf(20_000, 1, (random, row) => ({
      x: (row < 8000 ? 3 : -3) * Math.sin((2 * Math.PI * row) / 6) + random.normal(),
    }));
    const changes = alerts(records, PER_COLUMN, ['change']);
    expect(changes.map(({ row }) => row - 8000)).toEqual([expect.toSatisfy((delay) => delay >= 0 && delay < 50)]);
  });
});
