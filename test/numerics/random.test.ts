import { expect, test } from 'vitest';
import { Random, uniformAt } from '../../src/numerics/random.js';
import { correlation, mean, variance } from '../../src/numerics/statistics.js';
import { rowsOf } from '../streams.js';

const DRAWS = 100_000;

test.each<[string, (random: Random, row: number) => number, number, number]>([
  ['uniform', (random) => random.uniform(), 1 / 2, 1 / 12],
  ['uniform by row', (_, row) => uniformAt(12345, row), 1 / 2, 1 / 12],
  ['normal', (random) => random.normal(), 0, 1],
  ['gamma below 1', (random) => random.gamma(0.4), 0.4, 0.4],
  ['gamma', (random) => random.gamma(7), 7, 7],
  ['small Poisson', (random) => random.poisson(0.5), 0.5, 0.5],
  ['large Poisson', (random) => random.poisson(900), 900, 900],
  ['Student-t', (random) => random.studentT(10), 0, 1.25],
  ['categorical', (random) => random.categorical([1, 0, 3]), 1.5, 0.75],
])('%s draws have the textbook moments and no memory', (name, draw, expectedMean, expectedVariance) => {
  const values = Float64Array.from(rowsOf(DRAWS, name, draw));
  expect(Math.abs(mean(values) - expectedMean)).toBeLessThan(4 * Math.sqrt(expectedVariance / DRAWS));
  const squares = values.map((value) => (value - expectedMean) ** 2 / expectedVariance);
  expect(Math.abs(mean(squares) - 1)).toBeLessThan(Math.min(0.05, 4 * Math.sqrt(variance(squares) / DRAWS)));
  expect(Math.abs(correlation(values.subarray(1), values.subarray(0, -1)))).toBeLessThan(4 / Math.sqrt(DRAWS));
});

test('a generator carries on from its state, through JSON', () => {
  const random = new Random(5);
  random.normals(3);
  const copy = new Random(JSON.parse(JSON.stringify(random.state())));
  expect(copy.normals(5)).toEqual(random.normals(5));
});
