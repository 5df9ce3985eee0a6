import { determinant, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { linearEvidence } from '../../bench/references/linear.js';
import { logGamma } from '../../src/numerics/special.js';
import { mean, standardDeviation, sum } from '../../src/numerics/statistics.js';
import { evidence, relativeError, rowsOf, summarise } from '../streams.js';

const ROWS = 1200;
const expectMatch = (value: number, truth: number) => expect(relativeError(value, truth)).toBeLessThan(1e-8);
const column = (records, name) => records.map((record) => record[name]);
const ones = new Array(ROWS).fill(1);

/** The normal-inverse-Wishart evidence from the whole scatter matrix, at the default prior. */
function gaussianEvidence(points: number[][], { mean: centre = 0, strength = 0.25, shape = 1, rate = 1 } = {}) {
  const [rows, width] = [points.length, points[0].length];
  const data = new Matrix(points);
  const offset = Matrix.rowVector(data.mean('column')).sub(centre);
  const centred = data.clone().center('column');
  const pull = offset
    .transpose()
    .mmul(offset)
    .mul((strength * rows) / (strength + rows));
  const scatter = Matrix.eye(width)
    .mul(2 * rate)
    .add(centred.transpose().mmul(centred))
    .add(pull);
  const degrees = 2 * shape + width - 1;
  const gammas = sum(
    points[0].map((_, index) => logGamma((degrees + rows - index) / 2) - logGamma((degrees - index) / 2)),
  );
  const determinants = degrees * width * Math.log(2 * rate) - (degrees + rows) * Math.log(determinant(scatter));
  return (
    gammas + 0.5 * (determinants + width * Math.log(strength / (strength + rows)) - rows * width * Math.log(Math.PI))
  );
}

describe('linear-regression', () => {
  const records = rowsOf(ROWS, 1, (random) => {
    const [a, b] = [random.normal(), 1000 + random.normal()];
    return { a, b, y: 2 * a - b + 0.5 * random.normal() };
  });
  const [a, b, y] = ['a', 'b', 'y'].map((name) => column(records, name));

  test.each([
    [{ noiseSd: 0.5, priorSd: 3 }, [ones, a, b]],
    [{ priorSd: 2, prior: { shape: 3, rate: 0.5 } }, [ones, a, b]],
    [{ priorSd: 1, intercept: false, columns: ['b'] }, [b]],
  ])('matches the batch formula with %j', (options, features) => {
    const { logEvidence, standardError } = evidence(
      records,
      { type: 'linear-regression', ...options },
      { target: 'y' },
    );
    expectMatch(logEvidence, linearEvidence(features, y, { ...options, ...options.prior }));
    expect(standardError).toBe(0);
  });

  test("standardised, it is conditional on the warm-up rows and in the data's own units", () => {
    const scaled = (values) =>
      values.map((value) => (value - mean(values.slice(0, 32))) / standardDeviation(values.slice(0, 32)));
    const upTo = (rows) => linearEvidence([ones, scaled(a), scaled(b)], scaled(y).slice(0, rows), { priorSd: 1 });
    const truth = upTo(ROWS) - upTo(32) - (ROWS - 32) * Math.log(standardDeviation(y.slice(0, 32)));
    expectMatch(
      evidence(records, { type: 'linear-regression' }, { target: 'y', standardize: true }).logEvidence,
      truth,
    );
  });

  test('a category input becomes indicators', () => {
    const mixed = rowsOf(ROWS, 2, (random, row) => ({
      shift: ['day', 'night', 'late'][row % 3],
      y: (row % 3) + random.normal(),
    }));
    const indicators = [1, 2].map((level) => ones.map((_, row) => Number(row % 3 === level)));
    const truth = linearEvidence([ones, ...indicators], column(mixed, 'y'), { priorSd: 1 });
    expectMatch(evidence(mixed, { type: 'linear-regression' }, { target: 'y' }).logEvidence, truth);
  });

  test('a row that lacks an input of one candidate is scored by none', () => {
    const holed = records.map((record, row) => (row % 10 === 7 ? { ...record, a: null } : record));
    const models = [['a'], ['b']].map((columns) => ({ name: columns[0], type: 'linear-regression' as const, columns }));
    const kept = (values) => values.filter((_, row) => row % 10 !== 7);
    const summary = summarise(holed, { target: 'y', standardize: false, onChange: 'continue', models });
    expectMatch(summary.models.b.logEvidence, linearEvidence([ones, kept(b)], kept(y), { priorSd: 1 }));
  });
});

describe('series over time', () => {
  let last = 0;
  const values = rowsOf(ROWS, 3, (random, row) => (last = 0.7 * last + Math.sin(row / 2) + random.normal()));
  const lag = (by) => values.map((_, row) => values[row - by] ?? 0);
  const slope = ones.map((_, row) => row / 100);
  const waves = [Math.sin, Math.cos].map((wave) => ones.map((_, row) => wave((2 * Math.PI * row) / 12.5)));

  test.each([
    [{ type: 'autoregressive', order: 3 }, [ones, lag(1), lag(2), lag(3)]],
    [{ type: 'autoregressive', noiseSd: 1.5, intercept: false, trend: true }, [slope, lag(1)]],
    [{ type: 'trend' }, [ones, slope]],
    [{ type: 'seasonal', period: 12.5, harmonics: 1 }, [ones, slope, ...waves, lag(1)]],
  ])('%j matches the batch formula', (model, features) => {
    expectMatch(
      evidence(values, model).logEvidence,
      linearEvidence(features, values, { priorSd: 10, rate: 0.1, ...model }),
    );
  });

  test('after a gap, a value is scored by the two-step prediction', () => {
    let value = 0;
    const series = rowsOf(20_000, 4, (random) => (value = 0.9 * value + random.normal()));
    const gain = (tail) =>
      evidence([...series, ...tail], { type: 'autoregressive' }).logEvidence -
      evidence(series, { type: 'autoregressive' }).logEvidence;
    const next = 0.81 * value + 1;
    expect(gain([{ value: null }, next])).toBeCloseTo(-0.5 * (Math.log(2 * Math.PI * 1.81) + 1 / 1.81), 1);
  });
});

describe('gaussian', () => {
  const records = rowsOf(ROWS, 5, (random) => {
    const a = random.normal();
    return { a, b: 5 + a + 0.3 * random.normal(), c: 100 * random.normal() };
  });
  const points = records.map(Object.values);

  test.each([{}, { mean: 2, strength: 3, shape: 4, rate: 0.2 }])('matches the batch formula with prior %j', (prior) => {
    expectMatch(evidence(records, { type: 'gaussian', prior }).logEvidence, gaussianEvidence(points, prior));
  });

  test('matches the enumerated six-point value', () => {
    const prior = { mean: 0, strength: 0.1, shape: 2, rate: 1 };
    expect(evidence([-2.1, -1.4, -0.3, 0.2, 2.6, 3.1], { type: 'gaussian', prior }).logEvidence).toBeCloseTo(
      -16.846089,
      5,
    );
  });

  test('a row with a missing cell is scored by the exact marginal of the others', () => {
    const gain =
      evidence([...records, { a: null, b: 7, c: 30 }], { type: 'gaussian' }).logEvidence - gaussianEvidence(points);
    const pairs = points.map((point) => point.slice(1));
    expect(gain).toBeCloseTo(gaussianEvidence([...pairs, [7, 30]]) - gaussianEvidence(pairs), 7);
  });

  test('many missing cells leave the correlation and the spread unbiased', () => {
    const holed = rowsOf(6000, 6, (random) => {
      const [a, own] = [random.normal(), random.normal()];
      return { a: random.uniform() < 0.3 ? null : a, b: random.uniform() < 0.3 ? null : 0.8 * a + 0.6 * own };
    });
    const { gaussian } = summarise(holed, { onChange: 'continue', models: [{ type: 'gaussian' }] }).posteriors;
    // Four standard errors, (1 − ρ²) / √n, of the 49% of rows that are complete.
    expect(Math.abs(gaussian['b.correlation.a'].mean - 0.8)).toBeLessThan((4 * 0.36) / Math.sqrt(0.49 * 6000));
    expect(gaussian['b.sd'].mean).toBeCloseTo(1, 1);
  });
});

describe('discrete values', () => {
  test('poisson matches the gamma-Poisson formula', () => {
    const counts = rowsOf(ROWS, 7, (random) => random.poisson(2));
    const [shape, rate, total] = [2, 0.5, sum(counts)];
    const factorials = sum(counts.map((count) => logGamma(count + 1)));
    const truth =
      shape * Math.log(rate) - logGamma(shape) + logGamma(shape + total) - (shape + total) * Math.log(rate + ROWS);
    expectMatch(evidence(counts, { type: 'poisson', prior: { shape, rate } }).logEvidence, truth - factorials);
  });

  test("categorical matches Ewens' formula, and a late category is just more evidence", () => {
    const labels = rowsOf(ROWS, 8, (random, row) => ({ label: row === 900 ? 'new' : 'abc'[random.integer(3)] }));
    const counts = ['a', 'b', 'c', 'new'].map((label) => labels.filter((record) => record.label === label).length);
    const truth = 4 * Math.log(2) + logGamma(2) - logGamma(2 + ROWS) + sum(counts.map(logGamma));
    expectMatch(evidence(labels, { type: 'categorical', concentration: 2 }).logEvidence, truth);
  });

  test('repeated-values approaches the entropy of a quantised column, as a density over its step', () => {
    const shares = [0.7, 0.2, 0.1];
    const values = rowsOf(20_000, 9, (random) => 3.25 + 0.5 * random.categorical(shares));
    const perRow = evidence(values, { type: 'repeated-values' }).logEvidence / values.length;
    expect(Math.abs(perRow - sum(shares.map((share) => share * Math.log(share))) + Math.log(0.5))).toBeLessThan(0.02);
  });

  test('beside a discrete candidate, no density gains by piling onto one value', () => {
    const values = rowsOf(3000, 10, (random) => Number(random.uniform() < 0.1));
    const { models } = summarise(values);
    const entropy = 0.1 * Math.log(0.1) + 0.9 * Math.log(0.9);
    expect(models['repeated-values'].logEvidence / values.length).toBeCloseTo(entropy, 1);
    for (const name of ['steady', 'heavy-tails'])
      expect(models[name].logEvidence).toBeLessThan(models['repeated-values'].logEvidence);
  });

  test('a mixed record is the product of its numbers and its categories', () => {
    const mixed = rowsOf(ROWS, 11, (random) => ({ size: random.normal(), ok: random.uniform() < 0.8 }));
    const parts =
      evidence(mixed, { type: 'gaussian' }, { columns: ['size'] }).logEvidence +
      evidence(mixed, { type: 'categorical' }, { columns: ['ok'] }).logEvidence;
    expectMatch(evidence(mixed, { type: 'gaussian' }).logEvidence, parts);
  });
});
