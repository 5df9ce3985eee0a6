import { expect, test } from 'vitest';
import { estimate } from '../../bench/accuracy-cases.js';
import { studentEvidence } from '../../bench/references/importance.js';
import { Monitor } from '../../src/index.js';
import { logSumExp } from '../../src/numerics/log-space.js';
import { Random } from '../../src/numerics/random.js';
import { sum } from '../../src/numerics/statistics.js';
import { evidence, rowsOf, run } from '../streams.js';

const SEEDS = [1, 2, 3];
const spread = (estimates) =>
  Math.max(...estimates.map(({ logEvidence }) => logEvidence)) -
  Math.min(...estimates.map(({ logEvidence }) => logEvidence));

test.each([
  ['surplus', (random) => random.normal()],
  ['overlapping', (random) => random.normal() + 0.5 * random.integer(3)],
])('%s components give a stable evidence, flagged as rough', (name, draw) => {
  const values = rowsOf(8000, name, draw);
  const estimates = SEEDS.map((seed) =>
    evidence(values, { type: 'gaussian-mixture', components: 3 }, { seed, history: 3000, sgais: { particles: 128 } }),
  );
  const single = evidence(values, { type: 'gaussian' }).logEvidence;
  for (const { logEvidence, health, healthReason, standardError } of estimates) {
    expect({ health, healthReason }).toEqual({ health: 'rough', healthReason: expect.any(String) });
    // Each idle component costs about the log of the number of rows.
    expect(single - logEvidence).toBeGreaterThan(0);
    expect(single - logEvidence).toBeLessThan(30);
    expect(spread(estimates)).toBeLessThan(4 * standardError);
  }
});

test('separable classes match quadrature', () => {
  const records = rowsOf(1500, 1, (random) => ((x) => ({ x, y: x > 0 }))(random.normal()));
  const joint = (slope) =>
    -0.5 * (slope / 10) ** 2 - sum(records.map(({ x }) => Math.log1p(Math.exp(-slope * Math.abs(x)))));
  const truth =
    logSumExp(Array.from({ length: 2000 }, (_, step) => joint(step / 20))) - Math.log(20 * 10 * Math.sqrt(2 * Math.PI));
  const { logEvidence } = evidence(
    records,
    { type: 'logistic-regression', priorSd: 10, intercept: false },
    { target: 'y' },
  );
  expect(Math.abs(logEvidence - truth)).toBeLessThan(0.5);
});

test.each([
  [1500, 'ok', 1],
  [7000, 'rough', undefined],
])('a class that first appears at row %d is taken in, with health %s', (first, health, nats) => {
  const records = rowsOf(first + 1000, 2, (random, row) => {
    const x = random.normal();
    return { x, y: 'abc'[random.categorical([1, Math.exp(x), row < first ? 0 : 0.5])] };
  });
  const [found, told] = [{}, { classes: 3 }].map((options) =>
    evidence(records, { type: 'logistic-regression', ...options }, { target: 'y' }),
  );
  expect(found.health).toBe(health);
  expect(found.logEvidence / told.logEvidence).toBeCloseTo(1, 0);
  if (nats) expect(Math.abs(found.logEvidence - told.logEvidence)).toBeLessThan(nats);
});

test('when the parameters move after rows have left the history, the error is owned up to', () => {
  const values = rowsOf(30_000, 3, (random, row) => random.studentT(4) + (row < 15_000 ? 0 : 3));
  const { logEvidence, standardError, health } = evidence(values, { type: 'student-t' }, { history: 4000 });
  expect(health).toBe('rough');
  expect(Math.abs(logEvidence - studentEvidence(Float64Array.from(values)))).toBeLessThan(3 * standardError);
  expect(standardError).toBeLessThan(0.02 * Math.abs(logEvidence));
});

test('a mixture owns up to new clusters until it has searched for them', () => {
  const values = rowsOf(6000, 5, (random, row) => random.normal() + 10 * random.integer(row < 5000 ? 2 : 4));
  const models = [{ type: 'gaussian-mixture' as const, sgais: { particles: 64 } }];
  const events = run(values, { onChange: 'continue', models });
  const at = (rows) => events.find((event) => event.rows === rows).models['gaussian-mixture'];
  expect([at(5000).health, at(5500).health]).toEqual(['ok', 'rough']);
  expect(at(5500).standardError).toBeGreaterThan(100);
});

test('annealing takes more steps at a shock', () => {
  const values = rowsOf(6000, 4, (random, row) => random.normal() + (row < 5000 ? 0 : 8));
  const events = run(values, { onChange: 'continue', models: [{ type: 'student-t' }] }).filter(
    ({ type }) => type === 'evidence',
  );
  const stepsAt = (rows) => events.find((event) => event.rows === rows).models['student-t'].annealingSteps;
  expect(stepsAt(5500)).toBeGreaterThan(stepsAt(4500));
});

test('the state stops growing once the history is full', () => {
  const monitor = new Monitor({ history: 1000, onChange: 'continue' });
  const sizes = Array.from({ length: 12 }, (_, part) => {
    monitor.push(rowsOf(5000, part, (random) => random.normal()));
    return JSON.stringify(monitor.snapshot()).length;
  });
  expect(Math.max(...sizes.slice(6))).toBeLessThan(1.2 * Math.max(...sizes.slice(1, 4)));
});

test.each(SEEDS)(
  'a Student-t on a long normal stream stays right while its tails thin without end (seed %i)',
  (seed) => {
    const value = new Random(seed).normals(150_000);
    const { logEvidence, health } = estimate({ data: { value }, model: { type: 'student-t' } }, { history: 2000 });
    expect(Math.abs(logEvidence - studentEvidence(value))).toBeLessThan(1);
    expect(health).toBe('ok');
  },
);
