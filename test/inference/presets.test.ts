import { expect, test } from 'vitest';
import { estimate, linearProblem } from '../../bench/accuracy-cases.js';
import { labellingWeight } from '../../src/inference/labellings.js';
import { resample } from '../../src/inference/particles.js';
import { offerRows } from '../../src/inference/reservoir.js';
import { effectiveSampleSize, nextTemperatureStep } from '../../src/inference/weights.js';
import { cholesky } from '../../src/numerics/cholesky.js';
import { bufferedRows, emptyBuffer } from '../../src/numerics/columns.js';
import { Random } from '../../src/numerics/random.js';
import { sum } from '../../src/numerics/statistics.js';

const problem = linearProblem(1, 10_000);

test.each([
  ['as published', { preset: 'paper' }, 0.01],
  ['without resampling', { preset: 'paper', sgais: { resample: false } }, 0.02],
  ['with SGLD', { preset: 'paper', sgais: { friction: 1, learningRate: 0.3 } }, 0.01],
  ['with a bounded history', { preset: 'paper', history: 5000 }, 0.01],
  ['the plain sequential estimator', { preset: 'sequential' }, 0.02],
])('SGAIS %s is close in proportion, and says that it is biased', (_, options, tolerance) => {
  const { logEvidence, health } = estimate(problem, options);
  expect(Math.abs(logEvidence / problem.truth - 1)).toBeLessThan(tolerance);
  expect(health).toBe('rough');
});

test('the published learning rate diverges on large inputs, which is reported and stays finite', () => {
  const { logEvidence, healthReason } = estimate(linearProblem(1, 1000, '× 1000'), { preset: 'paper' });
  expect(Number.isFinite(logEvidence)).toBe(true);
  expect(healthReason).toMatch(/diverged/);
});

test('a temperature step keeps the target effective sample size, whatever the size of the likelihoods', () => {
  for (const size of [1e2, 1e12]) {
    const increments = Float64Array.from({ length: 10 }, (_, index) => -size * index);
    const step = nextTemperatureStep(increments, 1, 5);
    expect(effectiveSampleSize(increments.map((value) => step * value))).toBeCloseTo(5, 1);
  }
});

test('systematic resampling copies each particle in proportion to its weight', () => {
  expect([...resample(Float64Array.of(1, 2, 3), Float64Array.of(0.5, 0, 0.5), 4, 0.3)]).toEqual([1, 1, 3, 3]);
});

test('the weights of all the relabellings of a point count each of the K! modes once', () => {
  const weight = labellingWeight(
    3,
    Float64Array.of(0, 0.5, 2),
    cholesky(Float64Array.of(1, 0, 0, 0, 2, 0, 0, 0, 1), 3)!,
  );
  const orders = ['012', '021', '102', '120', '201', '210'];
  expect(
    sum(orders.map((order) => Math.exp(weight(Float64Array.from(order, (place) => [0.3, -1, 1.2][place]))))),
  ).toBeCloseTo(6, 8);
});

test('the reservoir holds every part of the rows in proportion', () => {
  const [random, tenths] = [new Random(1), new Array(10).fill(0)];
  for (let round = 0; round < 100; round++) {
    const reservoir = { rows: emptyBuffer(), offered: 0 };
    for (let start = 0; start < 3000; start += 30) {
      offerRows(reservoir, [Float64Array.from({ length: 30 }, (_, row) => start + row)], 100, random);
    }
    for (const row of bufferedRows(reservoir.rows)[0]) tenths[Math.floor(row / 300)]++;
  }
  // Each count has a standard deviation of 30.
  for (const count of tenths) expect(Math.abs(count - 1000)).toBeLessThan(120);
});
