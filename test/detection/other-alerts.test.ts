import { describe, expect, test } from 'vitest';
import { updateLeader } from '../../src/monitor/leader.js';
import { alerts, rowsOf, run } from '../streams.js';

const within = (row, from, length) => row >= from && row < from + length;

describe('outliers', () => {
  test('one spike is an outlier and not a change', () => {
    expect(alerts(rowsOf(2000, 1, (random, row) => (row === 1200 ? 12 : random.normal())))).toMatchObject([
      { kind: 'outlier', startRow: 1200, endRow: 1200, columns: [{ name: 'value', change: 'spike-up', after: 12 }] },
    ]);
  });

  test.each([
    ['in a row', (row) => (within(row, 1200, 3) ? 10 : 0)],
    ['of either sign', (row) => (within(row, 1200, 4) ? 10 * (-1) ** row : 0)],
    ['scattered', (row) => (within(row, 1200, 13) && row % 4 === 0 ? 12 : 0)],
  ])('a short burst %s is one alert', (_, extra) => {
    expect(alerts(rowsOf(2000, 2, (random, row) => random.normal() + extra(row)))).toMatchObject([
      { kind: 'outlier', startRow: 1200 },
    ]);
  });

  test('a burst of ten rows cannot be told from a step when it is reported, so its end is reported too', () => {
    expect(alerts(rowsOf(2000, 2, (random, row) => random.normal() + (within(row, 1200, 10) ? 10 : 0)))).toMatchObject([
      { kind: 'change', startRow: 1200, columns: [{ change: 'mean-up' }] },
      { kind: 'change', startRow: 1210, columns: [{ change: 'mean-down' }] },
    ]);
  });

  test('a spike in a strongly autocorrelated series is not a step', () => {
    let value = 0;
    const series = rowsOf(3000, 3, (random, row) => (value = 0.99 * value + random.normal()) + (row === 2000 ? 15 : 0));
    expect(alerts(series, { falseAlarmEvery: 1e6 })).toMatchObject([{ kind: 'outlier', startRow: 2000 }]);
  });

  test('a huge step is one change and no outlier', () => {
    expect(alerts(rowsOf(2000, 4, (random, row) => random.normal() + (row < 1200 ? 0 : 1000)))).toMatchObject([
      { kind: 'change', startRow: 1200 },
    ]);
  });

  test.each([
    ['level', (value) => value + 2],
    ['spread', (value) => value * 3],
  ])('ordinary values after a change of %s are not outliers against the old one', (name, change) => {
    const series = rowsOf(8000, name, (random, row) => (row < 5000 ? random.normal() : change(random.normal())));
    expect(
      alerts(series)
        .filter(({ row }) => row >= 5000)
        .map(({ kind }) => kind),
    ).toEqual(['change']);
  });

  test('an absurd value blinds nothing afterwards', () => {
    const series = rowsOf(3000, 5, (random, row) =>
      row === 500 ? 1e30 : row === 1200 ? 15 : random.normal() + (row < 2000 ? 0 : 2),
    );
    expect(alerts(series).map(({ kind, startRow }) => [kind, startRow])).toEqual([
      ['outlier', 500],
      ['outlier', 1200],
      ['change', expect.closeTo(2000, -1)],
    ]);
  });

  test("a target's outlier is told in its own units, against what its inputs predicted", () => {
    const records = rowsOf(1500, 12, (random, row) =>
      ((x) => ({ x, y: 100 + 10 * x + (row === 1000 ? 9 : random.normal()) }))(row === 1000 ? -1 : random.normal()),
    );
    expect(alerts(records, { target: 'y' })).toMatchObject([
      { kind: 'outlier', columns: [{ name: 'y', change: 'spike-up', before: expect.closeTo(90, 0), after: 99 }] },
    ]);
  });

  test('a spike in the last row is still reported', () => {
    expect(alerts([...rowsOf(500, 6, (random) => random.normal()), 20])).toMatchObject([{ kind: 'outlier', row: 500 }]);
  });

  test('after a constant history, one small move is no alert and a lasting one is a change', () => {
    expect(alerts(rowsOf(1000, 7, (_, row) => (row === 600 ? 5.001 : 5)))).toEqual([]);
    expect(alerts(rowsOf(1000, 7, (_, row) => (row < 600 ? 5 : 6)))).toMatchObject([
      { kind: 'change', startRow: expect.closeTo(600, -1) },
    ]);
  });
});

describe('data quality', () => {
  const pair = (make) =>
    rowsOf(2000, 8, (random, row) => ({ a: random.normal(), b: make(random.normal(), row, random) }));

  test('a column that goes missing is one alert, and so is its second outage', () => {
    const found = alerts(pair((value, row) => (within(row, 600, 300) || row >= 1500 ? null : value)));
    expect(found).toMatchObject(
      [600, 1500].map((startRow) => ({ kind: 'data-quality', problem: 'missing', startRow, columns: [{ name: 'b' }] })),
    );
  });

  test('a stuck column is one alert, and no change', () => {
    expect(alerts(pair((value, row) => (within(row, 1000, 400) ? 0.25 : value)))).toMatchObject([
      { problem: 'stuck', startRow: 1000, columns: [{ name: 'b', change: 'stuck', after: 0.25 }] },
    ]);
  });

  test('a surge of bad rows is one alert', () => {
    const found = alerts(pair((value, row, random) => (row >= 1000 && random.uniform() < 0.5 ? 'oops' : value)));
    expect(found).toMatchObject([{ problem: 'bad-rows', startRow: expect.closeTo(1000, -1.5) }]);
  });

  test('a few gaps, a column that is always sparse, and one that is always empty are no alert', () => {
    for (const share of [0.05, 0.8, 1])
      expect(alerts(pair((value, _, random) => (random.uniform() < share ? null : value)))).toEqual([]);
  });

  test('a missing cell costs the other column nothing, and blinds nothing', () => {
    const records = rowsOf(2000, 9, (random, row) => ({
      a: random.normal() + (row < 1500 ? 0 : 2),
      b: row % 3 === 0 ? NaN : random.normal(),
    }));
    const events = run(records);
    expect(events.filter(({ kind }) => kind === 'change')).toMatchObject([{ columns: [{ name: 'a' }] }]);
    expect(events.at(-1).skipped).toBe(0);
  });

  test('a new category is a change, not an error', () => {
    const records = rowsOf(2000, 10, (random, row) => ({
      status: row >= 1500 && random.uniform() < 0.2 ? 'teapot' : ['ok', 'slow'][random.integer(2)],
    }));
    expect(alerts(records)).toMatchObject([
      { kind: 'change', columns: [{ change: 'share-up', category: 'teapot', before: 0 }] },
    ]);
  });
});

describe('leader', () => {
  test('is announced once when another model takes over', () => {
    let value = 0;
    const series = rowsOf(
      6000,
      11,
      (random, row) => (value = row < 2000 ? random.normal() : 0.5 * value + 0.866 * random.normal()),
    );
    const models = [{ type: 'gaussian' as const }, { type: 'autoregressive' as const }];
    expect(alerts(series, { models, onChange: 'continue' }, ['leader'])).toMatchObject([
      { leader: 'autoregressive', previousLeader: 'gaussian' },
    ]);
  });

  test('does not flap between close candidates, nor trust a lead within the errors', () => {
    const leadership = { leader: 'a', aheadUntil: 0 };
    const after = (lead, standardError = 0) =>
      updateLeader(
        leadership,
        [
          ['a', { logEvidence: 0, standardError: 0 }],
          ['b', { logEvidence: lead, standardError }],
        ],
        1000,
        10,
      )?.leader;
    expect([after(9), after(-9), after(15, 2), after(11), after(-9), after(-11)]).toEqual([
      undefined,
      undefined,
      undefined,
      'b',
      undefined,
      'a',
    ]);
  });
});
