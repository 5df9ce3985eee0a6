import { describe, expect, test } from 'vitest';
import { autoregression } from '../../scenarios/detection/series.js';
import { compare, Monitor } from '../../src/index.js';
import { advanceColumn, emptyForecast, startColumnModel } from '../../src/models/series/column.js';
import { refitColumn } from '../../src/models/series/refit.js';
import { Random } from '../../src/numerics/random.js';
import { sum } from '../../src/numerics/statistics.js';
import { alerts, rowsOf, summarise } from '../streams.js';

const models = [{ type: 'per-column' as const }];
const logNormal = (error, deviation = 1) => -0.5 * ((error / deviation) ** 2 + Math.log(2 * Math.PI * deviation ** 2));

const kinds = {
  level: (random) => () => random.normal(),
  trend: (random) => (row) => row / 20 + random.normal(),
  memory: (random) => autoregression(0.6, random),
  'heavy-tails': (random) => () => random.studentT(4),
  skew: (random) => () => 50 + Math.exp(random.normal()),
  counts: (random) => () => random.poisson(1.5),
  'mostly-one-value': (random) => () => (random.uniform() < 0.8 ? 0 : Math.exp(random.normal())),
  wander(random, level = 0) {
    return () => (level += 0.22 * random.normal()) + random.normal();
  },
  'random-walk'(random, value = 0) {
    return () => (value += random.normal());
  },
  'strongly-clustered-volatility'(random, variance = 1, value = 0) {
    return () => (value = Math.sqrt((variance = 0.02 + 0.1 * value ** 2 + 0.88 * variance)) * random.normal());
  },
  'held-level'(random, value = 0) {
    return (row) => (value = row % 6 === 0 ? random.normal() : value);
  },
  'known-levels'(random, level = 0) {
    return () => (level = random.uniform() < 0.05 ? 20 - level : level) + random.normal();
  },
};

function seriesOf(name, rows) {
  const next = kinds[name](new Random(name));
  return Array.from({ length: rows }, (_, row) => next(row));
}

test.each(Object.keys(kinds))('the evidence chooses %s for a column of that kind', (name) => {
  const shares = summarise(seriesOf(name, 3000), { models, onChange: 'continue' }).posteriors['per-column'];
  expect(shares[`value.${name}`]?.mean).toBeGreaterThan(0.5);
});

test.each(['level', 'memory', 'skew', 'known-levels'])(
  'the predictive density after %s rows integrates to 1',
  (name) => {
    const values = Float64Array.from([...seriesOf(name, 600), NaN]);
    const series = { start: 0, values, time: values.map(() => NaN) };
    const [model, forecast] = [startColumnModel(), emptyForecast()];
    for (let row = 0; row < 600; row++) {
      advanceColumn(model, series, row, 30, forecast);
      refitColumn(model, series, row, null);
    }
    // The substitution x = tan(u) reaches the Cauchy's tails.
    const points = 6000;
    const terms = Array.from({ length: points }, (_, index) => {
      const angle = Math.PI * ((index + 0.5) / points - 0.5);
      values[600] = values[599] + 5 * Math.tan(angle);
      advanceColumn(structuredClone(model), series, 600, 30, forecast);
      return (Math.exp(forecast.logDensity) * 5 * Math.PI) / points / Math.cos(angle) ** 2;
    });
    expect(sum(terms)).toBeCloseTo(1, 2);
  },
);

describe('an autoregressive column beside a correlated pair', () => {
  let last = 0;
  const terms = [];
  const records = rowsOf(3500, 1, (random) => {
    const [shock, a, own] = [random.normal(), random.normal(), random.normal()];
    terms.push(logNormal(shock) + logNormal(a) + logNormal(0.3 * own, 0.3));
    return { slow: (last = 0.95 * last + shock), a, b: 0.95 * a + 0.3 * own };
  });

  test('has nearly the evidence of the true model, which no single released model comes near', () => {
    const { 'per-column': own, steady, autoregressive } = summarise(records, { onChange: 'continue' }).models;
    // The parameters cost about 3.5 log(3500 / 32) = 16 nats, and the allowance for outliers 0.01 for each value.
    expect(sum(terms.slice(32)) - own.logEvidence).toSatisfy((cost) => cost > 0 && cost < 16 + 0.01 * 3 * 3500);
    expect(own.logEvidence - Math.max(steady.logEvidence, autoregressive.logEvidence)).toBeGreaterThan(3000);
  });

  test('has the same evidence in compare, where the detector restarts nothing', () => {
    const pairs = records.slice(0, 500).map(({ a, b }) => ({ a, b }));
    const [{ logEvidence }] = compare(pairs, { models }).estimates;
    expect(logEvidence).toBeCloseTo(summarise(pairs, { models }).models['per-column'].logEvidence, 6);
  });
});

describe('a nightly job', () => {
  const DAY = 96;
  const records = rowsOf(20 * DAY, 2, (random, row) => ({
    time: new Date(1.7e12 + 900_000 * row),
    cpu: 20 + random.normal() + (row % DAY >= 10 && row % DAY < 18 ? 60 : 0) + (row < 15 * DAY + 50 ? 0 : 10),
  }));

  test('is learned in a few days, and is still known after a change of level', () => {
    expect(alerts(records).filter(({ row }) => row > 5 * DAY)).toMatchObject([
      { kind: 'change', startRow: 15 * DAY + 50 },
    ]);
  });

  test('is predicted', () => {
    const monitor = new Monitor();
    monitor.push(records.slice(0, 17 * DAY + 10));
    expect(monitor.predict().cpu.mean).toBeCloseTo(90, -0.5);
  });
});

test('per-column is refused with a target', () => {
  expect(() =>
    summarise(
      rowsOf(50, 3, (random) => ({ x: random.normal(), y: random.normal() })),
      { models, target: 'y' },
    ),
  ).toThrow('takes no target');
});
