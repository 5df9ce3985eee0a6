import { describe, expect, test } from 'vitest';
import { numbered } from '../../scenarios/scenario.js';
import { Monitor } from '../../src/index.js';
import { evmon } from '../cli/evmon.js';
import { alerts, rowsOf, run } from '../streams.js';

const changesOf = (records, options = {}) => alerts(records, options, ['change']);

describe('major and minor', () => {
  // The level takes a small step every 20 rows, and a large one at row 2,020.
  let level = 0;
  const restless = rowsOf(2200, 1, (random, row) => {
    if (row % 20 === 0) level = 6 * random.uniform();
    return level + 0.3 * random.normal() + (row < 2020 ? 0 : 40);
  });
  const late = (events) => events.filter(({ kind, row }) => kind === 'change' && row >= 2020 && row < 2040);

  test('by default only the major ones alert and restart the models, and the summary counts the rest', () => {
    const [events, all] = [run(restless), run(restless, { changes: 'all' })];
    expect(late(events)).toMatchObject([{ severity: 'major', startRow: 2020 }]);
    const severities = (list, severity) => list.filter((event) => event.severity === severity);
    expect(severities(events, 'minor')).toEqual([]);
    expect(severities(all, 'major')).toEqual(severities(events, 'major'));
    const starts = severities(events, 'major').map(({ startRow }) => startRow);
    const stayedMinor = severities(all, 'minor').filter(({ startRow }) => !starts.includes(startRow));
    expect(stayedMinor.length).toBeGreaterThan(10);
    expect(events.at(-1).minorChanges).toBe(stayedMinor.length);
    const evidence = (list) => list.filter(({ type }) => type === 'evidence');
    expect(evidence(all)).toEqual(evidence(events));
  });

  test('a step of the size of earlier bursts is minor at first, and is raised again once it has outlasted them', () => {
    const records = rowsOf(1600, 2, (random, row) => {
      const isUp = row >= 1500 || [300, 520, 900].some((start) => row >= start && row < start + 10);
      return random.normal() + (isUp ? 20 : 0);
    });
    const last = changesOf(records, { changes: 'all' }).filter(({ row }) => row >= 1500);
    expect(last).toMatchObject([
      { severity: 'minor', startRow: 1500, row: 1503 },
      { severity: 'major', startRow: 1500 },
    ]);
    expect(last[1].row).toBeGreaterThan(1510);
  });

  test.each([
    [restless.slice(0, 2000), /^2,000 rows, (\d+ major changes?, )?\d+ minor changes/],
    [restless.slice(0, 9), /^9 rows, too few to judge\./],
    [restless.slice(0, 19), /^19 rows, no change\./],
  ])("the terminal's last line tells minor changes and short streams from no change (%#)", async (values, line) => {
    const { stdout } = await evmon(['replay', '-'], `x\n${values.join('\n')}\n`);
    expect(stdout.split('\n').find((each) => / rows, /.test(each) && !each.includes(':'))).toMatch(line);
  });
});

test.each([12, 20, 30, 45])('a large step at row %d is told three rows later', (start) => {
  const records = rowsOf(80, start, (random, row) => random.normal() + (row < start ? 100 : 150));
  expect(changesOf(records)).toMatchObject([{ startRow: start, row: start + 3 }]);
});

describe('explanations', () => {
  test('are net of a trend', () => {
    const [alert] = changesOf(rowsOf(700, 3, (random, row) => row / 2 + random.normal() - (row < 600 ? 0 : 15)));
    expect(alert.columns).toEqual([
      { name: 'value', change: 'mean-down', before: expect.closeTo(300, -0.3), after: expect.closeTo(285, -0.6) },
    ]);
  });

  test('are not moved by a wild value', () => {
    const records = rowsOf(
      700,
      4,
      (random, row) => (row === 550 ? 1e9 : random.uniform() < 0.9 ? 0 : 1) + (row < 600 ? 0 : 12),
    );
    expect(changesOf(records)[0].columns).toMatchObject([{ change: 'mean-up', before: expect.closeTo(0.1, 1) }]);
  });

  test('list every column that moved, the largest move first, in one alert', () => {
    const sizes = { small: 8, still: 0, large: -60, middling: 20 };
    const records = rowsOf(700, 5, (random, row) =>
      Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, random.normal() + (row < 500 ? 0 : size)])),
    );
    expect(changesOf(records).map(({ columns }) => columns.map(({ name, change }) => `${name} ${change}`))).toEqual([
      ['large mean-down', 'middling mean-up', 'small mean-up'],
    ]);
  });

  test("name the parameter of the user's model that moved", () => {
    let a = 0;
    const records = rowsOf(3300, 6, (random, row) => {
      const b = row < 3000 ? random.normal() : 0.8 * a + 0.6 * random.normal();
      return { a: (a = random.normal()), b };
    });
    const [alert] = changesOf(records, { models: [{ type: 'vector-autoregression' }] });
    expect(alert.columns).toContainEqual({
      name: 'b',
      change: 'parameter',
      parameter: 'b.a.lag1',
      before: expect.closeTo(0, 0.7),
      after: expect.closeTo(0.8, 0.3),
    });
  });

  test('name a parameter of a custom model too', () => {
    const definition = {
      parameters: { slope: 'real' },
      prior: {
        logDensity: ([slope]) => -(slope * slope + Math.log(2 * Math.PI)) / 2,
        sample: (random) => [random.normal()],
      },
      logLikelihood: ([slope], [y], [x]) => -((y - slope * x) ** 2 + Math.log(2 * Math.PI)) / 2,
    };
    const records = rowsOf(2400, 7, (random, row) =>
      ((x) => ({ x, y: (row < 2000 ? 1 : 1.6) * x + random.normal() }))(random.normal()),
    );
    const [alert] = changesOf(records, { target: 'y', models: [{ name: 'line', definition }] });
    expect(alert.columns.at(-1)).toMatchObject({
      parameter: 'slope',
      before: expect.closeTo(1, 0.7),
      after: expect.closeTo(1.6, 0.2),
    });
  });
});

test('many columns that each move too little to show are found together', () => {
  const records = rowsOf(1100, 8, (random, row) =>
    numbered(
      'x',
      Array.from({ length: 40 }, () => random.normal() + (row < 1000 ? 0 : 0.3)),
    ),
  );
  // One column alone would take about 300 rows.
  expect(changesOf(records).map(({ row }) => row > 1000 && row < 1060)).toEqual([true]);
});

test.each([{}, { models: [{ type: 'gaussian' }] }])(
  'predict() answers from the new level through a restart, with %j',
  (options) => {
    const monitor = new Monitor(options);
    const events = monitor.push(rowsOf(510, 9, (random, row) => random.normal() + (row < 500 ? 0 : 50)));
    expect(events.at(-1)).toMatchObject({ kind: 'change', startRow: 500 });
    const { mean, lower, upper } = monitor.predict().value;
    expect(mean).toBeCloseTo(50, -0.3);
    expect(upper - lower).toBeLessThan(8);
  },
);
