import { describe, expect, test } from 'vitest';
import { ConfigurationError, InputError, Monitor } from '../../src/index.js';
import { mean, standardDeviation, sum } from '../../src/numerics/statistics.js';
import { rowsOf, run, summarise } from '../streams.js';
import { near } from '../tolerances.js';

const normal = rowsOf(2200, 1, (random) => 50 + 4 * random.normal());

describe('evidence events', () => {
  const events = run(normal, { batchSize: 500 });
  const batches = events.filter(({ type }) => type === 'evidence');

  test('come at doubling row counts, then every batch, then at the end', () => {
    expect(batches.map(({ rows }) => rows)).toEqual([64, 128, 256, 500, 1000, 1500, 2000, 2200]);
    expect(sum(batches.map(({ batchRows }) => batchRows))).toBe(2200 - 32);
  });

  test('have conditional evidences that sum to the total, and probabilities that follow Bayes', () => {
    const { models } = events.at(-1);
    for (const [name, { logEvidence, probability }] of Object.entries(models)) {
      expect(sum(batches.map((event) => event.models[name].conditionalLogEvidence))).toBeCloseTo(logEvidence, 8);
      expect(Math.log(probability / models.steady.probability)).toBeCloseTo(logEvidence - models.steady.logEvidence, 8);
    }
    expect(models).toEqual(batches.at(-1).models);
    expect(Object.values(models).map(({ engine }) => engine)).toContain('sgais');
  });

  test('weigh in priorWeight', () => {
    const models = [1, 3].map((priorWeight) => ({
      name: `weight ${priorWeight}`,
      type: 'gaussian' as const,
      priorWeight,
    }));
    expect(summarise(normal, { models }).models['weight 3'].probability).toBeCloseTo(0.75, 10);
  });
});

test.each([
  ['steady', (random) => random.normal()],
  ['heavy-tails', (random) => random.studentT(3)],
  ['trend', (random, row) => row / 100 + random.normal()],
  ['counts', (random) => random.poisson(4)],
  ['repeated-values', (random) => (random.uniform() < 0.8 ? 0 : 10 + random.normal())],
  ['two-clusters', (random) => random.normal() + 8 * random.integer(2)],
])('the default candidate %s wins on its own data', (name, make) => {
  const { models } = summarise(rowsOf(3000, name, make), { onChange: 'continue' });
  expect(models[name].probability).toBeGreaterThan(0.5);
});

describe('posteriors and predictions', () => {
  test("match the textbook intervals in the data's own units, on either engine", () => {
    const [centre, spread] = [mean(normal), standardDeviation(normal)];
    const reach = (1.96 * spread) / Math.sqrt(normal.length);
    for (const engine of ['exact', 'sgais'] as const) {
      const { posteriors, prediction } = summarise(normal, { models: [{ type: 'gaussian', engine }] });
      // The prior weighs as much as a few rows in 2,200. The sampler's figures have Monte Carlo error too.
      const share = engine === 'exact' ? 0.02 : 0.15;
      expect(posteriors.gaussian.mean).toEqual({
        mean: near(centre, share * reach),
        lower: near(centre - reach, share * reach),
        upper: near(centre + reach, share * reach),
      });
      expect(posteriors.gaussian.sd.mean).toEqual(near(spread, share * reach));
      expect(prediction.value.upper).toEqual(near(centre + 1.96 * spread, (share / 2) * spread));
    }
  });

  test('restate regression coefficients, and predict at the inputs given', () => {
    const monitor = new Monitor({ target: 'y' });
    monitor.push(
      rowsOf(3000, 2, (random) => ((x) => ({ x, y: 7 + 0.5 * x + random.normal() }))(20 + 10 * random.normal())),
    );
    for (const name of ['linear', 'heavy-tails']) {
      expect(monitor.posteriors()[name]).toMatchObject({
        intercept: { mean: expect.closeTo(7, 0.5) },
        x: { mean: expect.closeTo(0.5, 2) },
      });
    }
    expect(monitor.predict({ x: 30 }).y).toEqual({
      mean: expect.closeTo(22, 0.5),
      lower: expect.closeTo(20.04, 0.5),
      upper: expect.closeTo(23.96, 0.5),
    });
  });

  test('give class probabilities, and odds for the larger label', () => {
    const monitor = new Monitor({ target: 'y' });
    monitor.push(
      rowsOf(3000, 3, (random, row) =>
        ((x) => ({ x, y: Number(row === 0 || random.uniform() < 1 / (1 + Math.exp(-2 * x))) }))(random.normal()),
      ),
    );
    // Four standard errors: a row's Fisher information about the slope is 0.06.
    expect(monitor.posteriors().logistic.x.mean).toEqual(near(2, 4 / Math.sqrt(0.06 * 3000)));
    expect(monitor.predict({ x: 1 }).y.probabilities).toEqual({
      0: expect.closeTo(0.12, 1),
      1: expect.closeTo(0.88, 1),
    });
  });

  test('follow an autoregression one step ahead', () => {
    let value = 0;
    const series = rowsOf(5000, 4, (random) => (value = 0.8 * value + random.normal()));
    const { prediction, posteriors } = summarise(series, { onChange: 'continue' });
    expect(prediction.value.mean).toBeCloseTo(0.8 * value, 0.5);
    expect(posteriors.autoregressive.lag1.mean).toBeCloseTo(0.8, 1);
  });

  test("order a mixture's components by their means", () => {
    const { posteriors } = summarise(
      rowsOf(2000, 5, (random) => random.normal() + (random.uniform() < 0.25 ? 10 : 0)),
      { models: [{ type: 'gaussian-mixture' }] },
    );
    expect(posteriors['gaussian-mixture']).toMatchObject({
      'component2.mean': { mean: expect.closeTo(10, 0.5) },
      'component2.weight': { mean: expect.closeTo(0.25, 1) },
    });
  });
});

describe('bad input', () => {
  test('a bad row is counted and reported, and leaves the evidence as if it had never come', () => {
    const notices = [];
    const options = { standardize: false, models: [{ type: 'gaussian' as const }] };
    const monitor = new Monitor(options, { onNotice: (notice) => notices.push(notice) });
    monitor.push([null, ...normal.slice(0, 100), { value: 'oops' }, Infinity, 1e200, ...normal.slice(100)]);
    const summary = monitor.finish().at(-1);
    expect(summary).toMatchObject({ rows: 2204, skipped: 4 });
    expect(summary.models.gaussian.logEvidence).toBeCloseTo(summarise(normal, options).models.gaussian.logEvidence, 8);
    expect(notices.filter(({ type }) => type === 'bad-row').map(({ row }) => row)).toEqual([0, 101, 102, 103]);
  });

  test.each([0, 1, 2, 10, 32, 33])('a stream of %d rows ends in a summary with finite numbers', (rows) => {
    const summary = summarise(normal.slice(0, rows));
    expect(summary).toMatchObject({ type: 'summary', rows });
    expect(JSON.stringify({ ...summary, key: '' })).not.toContain('null');
  });

  test('a target that looked like classes and turns out to be a measurement is remarked on once', () => {
    const remarks = [];
    const monitor = new Monitor(
      { target: 'y' },
      { onNotice: (notice) => notice.type === 'remark' && remarks.push(notice) },
    );
    monitor.push(normal.slice(0, 200).map((x, row) => ({ x, y: row < 100 ? row % 2 : x })));
    expect(remarks).toMatchObject([{ row: 100, message: expect.stringContaining('linear-regression') }]);
  });

  test('a column with no values yet, or with an absurd one, leaves every number finite', () => {
    const records = normal
      .slice(0, 100)
      .map((value, row) => ({ empty: null, wild: row === 70 ? 1e95 : value * 1e-60 }));
    const text = JSON.stringify(run(records), (_, value) =>
      typeof value !== 'number' || Number.isFinite(value) ? value : 'BROKEN',
    );
    expect(text).not.toContain('BROKEN');
  });

  test('names such as __proto__ are plain data', () => {
    const records = normal.slice(0, 100).map((value) => JSON.parse(`{"__proto__": ${value}, "site": "constructor"}`));
    const summary = summarise(records, { key: 'site', models: [{ name: '__proto__', type: 'gaussian' }] });
    expect([summary.key, Object.keys(summary.models), Object.keys(summary.prediction)]).toEqual([
      'constructor',
      ['__proto__'],
      ['__proto__'],
    ]);
  });

  test.each([
    [{ batchsize: 5 }, 'batchsize: unknown key. Did you mean "batchSize"?'],
    [{ batchSize: 0.5 }, 'batchSize: expected a whole number, found 0.5'],
    [{ onChange: 'restrat' }, 'onChange: "restrat" is not allowed. Did you mean "restart"?'],
    [{ models: [{ type: 'gausian' }] }, 'models[0].type: "gausian" is not allowed. Did you mean "gaussian"?'],
    [{ models: [{ type: 'autoregressive', oder: 2 }] }, 'models[0].oder: unknown key. Did you mean "order"?'],
    [
      { models: [{ type: 'student-t', engine: 'exact' }] },
      'models[0].engine: "exact" is not allowed. The choices are sgais.',
    ],
    [{ models: [{ type: 'trend' }, { type: 'trend' }] }, 'models[1].name: another model is already called "trend"'],
    [{ models: [{ type: 'linear-regression' }] }, 'models[0]: linear-regression needs a target'],
    [{ period: '1d' }, 'period: a duration needs a time column of dates'],
    [{ period: 'daily' }, 'period: expected a number of rows'],
    [{ key: 'sit' }, 'key: there is no column "sit". Did you mean "site"?'],
    [{ models: [{ type: 'seasonal' }] }, 'needs a period'],
    [
      { models: [{ type: 'trend', columns: ['a'] }, { type: 'gaussian' }] },
      'candidates must describe the same columns',
    ],
    [{ target: 'b', models: [{ type: 'linear-regression' }, { type: 'logistic-regression' }] }, '"b" as classes'],
    [{ target: 'site', models: [{ type: 'linear-regression' }] }, 'holds categories'],
  ])('the options %j are refused', (options, message) => {
    const records = normal.slice(0, 50).map((a, row) => ({ a, b: row % 2, site: 'east' }));
    expect(() => run(records, options)).toThrow(message);
    expect(() => run(records, options)).toThrow(ConfigurationError);
  });
});

test('a snapshot is refused under other options, from a later release, or if it is none', () => {
  const snapshot = new Monitor({ batchSize: 100 }).snapshot();
  expect(() => new Monitor({ batchSize: 200 }).restore(snapshot)).toThrow(/^batchSize: not as when/);
  expect(() => new Monitor({ batchSize: 100 }).restore({ ...snapshot, version: 99 })).toThrow(/version 99/);
  expect(() => new Monitor().restore({})).toThrow(InputError);
  expect(new Monitor({ batchSize: 100, falseAlarmEvery: 1e6 }).restore(snapshot).finish()).toHaveLength(1);
});
