import { describe, expect, test } from 'vitest';
import {
  AWKWARD_INPUTS,
  estimate,
  galaxyProblem,
  linearProblem,
  mixtureProblem,
  orderedAndShuffled,
  pimaProblem,
  softmaxProblem,
  studentProblem,
} from '../../bench/accuracy-cases.js';
import { eventsOf, RAW, simulated } from '../../bench/data.js';
import { growingClusters } from '../../scenarios/published/clusters.js';
import { publishedSoftmax } from '../../scenarios/published/softmax.js';
import { argMax } from '../../src/numerics/statistics.js';
import { evidence, rowsOf } from '../streams.js';

/** docs/evidence.md has every run within three standard errors. `nats` keeps a wide standard error from excusing one. */
function expectWithin(problem, nats: number, options = {}) {
  const { logEvidence, standardError, health, engine } = estimate(problem, options);
  expect(Math.abs(logEvidence - problem.truth)).toBeLessThan(Math.min(nats, 3 * standardError));
  expect({ health, engine }).toEqual({ health: 'ok', engine: 'sgais' });
}

test.each(Object.keys(AWKWARD_INPUTS))('linear regression with inputs %s matches the closed form', (awkward) => {
  // The Laplace approximation is exact here, and the documented error is 0.000.
  expectWithin(linearProblem(1, 100, awkward), 0.0005);
  expectWithin(linearProblem(2, 10_000, awkward), 0.0005, { history: 2000 });
});

test("the benchmark's short cut past the detector gives the monitor's own evidence", () => {
  const problem = { data: simulated(publishedSoftmax, 2, 1300), target: 'y', model: { type: 'logistic-regression' } };
  const summary = eventsOf(problem.data, { ...RAW, target: 'y', models: [problem.model] }).at(-1);
  expect(estimate(problem, {}).logEvidence).toBe(Object.values(summary.models)[0].logEvidence);
});

test.each([true, false])('with unknown noise, SGAIS agrees with the exact engine (standardize: %s)', (standardize) => {
  const records = rowsOf(5000, 1, (random) =>
    ((a) => ({ a: 50 + 10 * a, b: a + random.normal(), c: random.normal() / 100 }))(random.normal()),
  );
  for (const [model, options] of [
    [{ type: 'gaussian', prior: { mean: 1 } }, {}],
    [{ type: 'linear-regression' }, { target: 'a' }],
  ]) {
    const [exact, sgais] = ['exact', 'sgais'].map((engine) =>
      evidence(records, { ...model, engine }, { ...options, standardize, history: 1000 }),
    );
    expect(Math.abs(sgais.logEvidence - exact.logEvidence)).toBeLessThan(Math.min(1, 3 * sgais.standardError));
  }
});

describe('against full-data importance sampling, with most rows out of the history', () => {
  test('softmax with 44 parameters', () => expectWithin(softmaxProblem(1, 20_000), 0.5, { history: 8000 }));
  test('Student-t', () => expectWithin(studentProblem(1, 20_000), 0.5, { history: 2000 }));
  test('five clusters', () => expectWithin(mixtureProblem(1, 10_000), 0.5, { history: 4000 }));
});

test.each([
  [2, -15.040817],
  [3, -14.417011],
])('a mixture of %d matches the enumeration of six points', (components, truth) => {
  const prior = { mean: 0, strength: 0.1, shape: 2, rate: 1 };
  const data = { value: Float64Array.of(-2.1, -1.4, -0.3, 0.2, 2.6, 3.1) };
  expectWithin({ data, model: { type: 'gaussian-mixture', components, prior }, truth }, 0.5);
});

describe.skipIf(!process.env.EVMON_DATA)('published values (need EVMON_DATA)', () => {
  // Twice the largest documented error.
  test.each([1, 2])('Pima M%d', (model) => expectWithin(pimaProblem(model), 0.036));
  test.each([1, 2, 3, 6])('galaxy, K = %d, in sorted order', (components) =>
    expectWithin(galaxyProblem(components), 0.5),
  );
});

test('three clusters rank above two, and above four', () => {
  // The other clusters arrive after the first hundredth of the stream.
  const data = simulated({ generate: (random) => growingClusters.generate(random, 100_000) }, 1, 1000);
  const evidences = [2, 3, 4].map(
    (components) => estimate({ data, model: { type: 'gaussian-mixture', components } }, {}).logEvidence,
  );
  expect(argMax(evidences)).toBe(1);
});

test('clusters that arrive late give the evidence of the same rows shuffled', () => {
  const [ordered, shuffled] = orderedAndShuffled(1, 10_000, 7);
  // The claim of docs/evidence.md.
  expect(Math.abs(ordered.logEvidence - shuffled.logEvidence)).toBeLessThan(0.09);
});
