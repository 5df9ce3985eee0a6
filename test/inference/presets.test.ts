import { expect, test } from 'vitest';
import { estimate, linearProblem } from '../../bench/accuracy-cases.js';
import { formOf } from '../../bench/forms.js';
import { labellingWeight } from '../../src/inference/labellings.js';
import { resample } from '../../src/inference/particles.js';
import { offerRows } from '../../src/inference/reservoir.js';
import { effectiveSampleSize, nextTemperatureStep } from '../../src/inference/weights.js';
import { cholesky } from '../../src/numerics/cholesky.js';
import { bufferedRows, emptyBuffer } from '../../src/numerics/columns.js';
import { Random } from '../../src/numerics/random.js';
import { sum } from '../../src/numerics/statistics.js';

const problem = linearProblem(1, 10_000);

// docs/reproduction.md has `paper` 15 nats low on these rows and `sequential` 38. Each may be twice as far off.
test.each([
  ['as published', { preset: 'paper' }, 30],
  ['without resampling', { preset: 'paper', sgais: { resample: false } }, 30],
  ['with SGLD', { preset: 'paper', sgais: { friction: 1, learningRate: 0.3 } }, 30],
  ['with a bounded history', { preset: 'paper', history: 5000 }, 30],
  ['as the plain sequential estimator', { preset: 'sequential' }, 76],
])('SGAIS %s is low by about its documented bias, and says that it is biased', (_, options, nats) => {
  const { logEvidence, health, healthReason } = estimate(problem, options);
  expect(logEvidence).toBeLessThan(problem.truth);
  expect(problem.truth - logEvidence).toBeLessThan(nats);
  expect([health, healthReason]).toEqual(['rough', expect.stringContaining('bias')]);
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

test('each relabelling of a point is weighted by K! times its share of the Gaussian density at all of them', () => {
  const form = formOf({ type: 'gaussian-mixture', components: 3 }, 1, 0);
  // Each component has a weight, a mean and a variance.
  const mode = Float64Array.of(0, -0.5, 0.2, 0.3, 0.5, 0, -0.2, 2, 0.4);
  const blocks = [
    [0.1, 0.3, 0],
    [0.4, -1, 0.3],
    [0, 1.2, -0.2],
  ];
  const precisions = mode.map((_, at) => 1 + at / 4);
  const diagonal = Float64Array.from({ length: 81 }, (_, cell) => (cell % 10 === 0 ? precisions[cell / 10] : 0));
  const weight = labellingWeight(form, mode, cholesky(diagonal, 9)!);
  const points = ['012', '021', '102', '120', '201', '210'].map((order) =>
    Float64Array.from([...order].flatMap((block) => blocks[Number(block)])),
  );
  const densities = points.map((point) =>
    Math.exp(-0.5 * sum(point.map((value, at) => precisions[at] * (value - mode[at]) ** 2))),
  );
  expect(points.map((point) => Math.exp(weight(point)))).toEqual(
    densities.map((density) => expect.closeTo((6 * density) / sum(densities), 8)),
  );
});

test('the reservoir samples every part of the rows in proportion', () => {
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
