import { describe, expect, test } from 'vitest';
import { estimate } from '../../bench/accuracy-cases.js';
import { studentEvidence } from '../../bench/references/importance.js';
import { Monitor } from '../../src/index.js';
import { logSumExp } from '../../src/numerics/log-space.js';
import { Random } from '../../src/numerics/random.js';
import { logGamma } from '../../src/numerics/special.js';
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
    // Each of the two idle components costs about the log of the number of rows.
    expect(single - logEvidence).toBeGreaterThan(0);
    expect(single - logEvidence).toBeLessThan(3 * Math.log(values.length));
    expect(spread(estimates)).toBeLessThan(4 * standardError);
  }
});

// A known fault: the correction of the archived rows can diverge, here to a million nats above the truth.
test.fails('overlapping components give a stable evidence under a short history too', () => {
  const values = rowsOf(4000, 'overlapping', (random) => random.normal() + 0.5 * random.integer(3));
  const model = { name: 'a', type: 'gaussian-mixture', components: 3 };
  const { logEvidence, standardError } = evidence(values, model, { seed: 2, history: 1500, sgais: { particles: 128 } });
  expect(logEvidence - evidence(values, { type: 'gaussian' }).logEvidence).toBeLessThan(4 * standardError);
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
  // The largest error in docs/evidence.md. The standard error is no bound here: every seed is 3 to 5 of them low.
  expect(Math.abs(logEvidence - truth)).toBeLessThan(0.265);
});

describe('a class that comes late', () => {
  const recordsOf = (first) =>
    rowsOf(first + 1000, 2, (random, row) => {
      const x = random.normal();
      return { x, y: 'abc'[random.categorical([1, Math.exp(x), row < first ? 0 : 0.5])] };
    });
  const foundAndDeclared = (records) =>
    [{}, { classes: 3 }].map((options) =>
      evidence(records, { type: 'logistic-regression', ...options }, { target: 'y' }),
    );

  test('within the row buffer gives the evidence of one that was declared', () => {
    const [found, declared] = foundAndDeclared(recordsOf(1500));
    expect(found).toMatchObject({ health: 'ok', logEvidence: expect.closeTo(declared.logEvidence, 8) });
  });

  test('beyond the row buffer gives a rough evidence, off by about what the dropped rows said against the class', () => {
    const records = recordsOf(7000);
    const [found, declared] = foundAndDeclared(records);
    expect(found).toMatchObject({ health: 'rough', healthReason: expect.stringContaining('borrowed') });
    // By the rule of succession, c of the next m rows of a class unseen in n cost about log (n + m)! / (n + m − c)!.
    // The rebuilt model has n = 4,608 in place of 7,000, and its standard error leaves the difference out.
    // Twice that leaves room for the cost of learning that the class is absent, which the borrowed evidence lacks.
    const count = records.filter(({ y }) => y === 'c').length;
    const cost = (unseen) => logGamma(unseen + 1001) - logGamma(unseen + 1001 - count);
    const excess = cost(7000) - cost(4608);
    expect(Math.abs(found.logEvidence - declared.logEvidence)).toBeLessThan(2 * excess);
  });

  test('leaves conditional evidences that sum to the total', () => {
    const events = run(recordsOf(200), {
      target: 'y',
      onChange: 'continue',
      models: [{ type: 'logistic-regression' }],
    });
    const batches = events.filter(({ type }) => type === 'evidence').map(({ models }) => models['logistic-regression']);
    expect(sum(batches.map((each) => each.conditionalLogEvidence))).toBeCloseTo(batches.at(-1).logEvidence, 8);
  });
});

test('when the parameters move after rows have left the history, the standard error covers the error', () => {
  const values = rowsOf(30_000, 3, (random, row) => random.studentT(4) + (row < 15_000 ? 0 : 3));
  const { logEvidence, standardError, health } = evidence(values, { type: 'student-t' }, { history: 4000 });
  expect(health).toBe('rough');
  expect(Math.abs(logEvidence - studentEvidence(Float64Array.from(values)))).toBeLessThan(3 * standardError);
  expect(standardError).toBeLessThan(0.02 * Math.abs(logEvidence));
});

test('a mixture is rough, with a wide standard error, in the batch after new clusters arrive', () => {
  const values = rowsOf(6000, 5, (random, row) => random.normal() + 10 * random.integer(row < 5000 ? 2 : 4));
  const models = [{ type: 'gaussian-mixture' as const, sgais: { particles: 64 } }];
  const events = run(values, { onChange: 'continue', models });
  const at = (rows) => events.find((event) => event.rows === rows).models['gaussian-mixture'];
  expect([at(5000).health, at(5500).health]).toEqual(['ok', 'rough']);
  expect(at(5500).standardError).toBeGreaterThan(100);
});

test.each([
  ['annealing takes more steps', 'paper'],
  ['a refit of the Laplace approximation takes more passes', 'default'],
])('%s at a shock than in any of the calm batches before it', (_, preset) => {
  const values = rowsOf(3000, 4, (random, row) => random.normal() + (row < 2500 ? 0 : 8));
  const steps = run(values, { onChange: 'continue', models: [{ type: 'student-t', preset }] })
    .filter(({ type, rows }) => type === 'evidence' && rows >= 1500)
    .map(({ models }) => models['student-t'].annealingSteps);
  expect(steps).toHaveLength(4);
  expect(steps[3]).toBeGreaterThan(Math.max(...steps.slice(0, 3)));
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
    const { logEvidence, standardError, health } = estimate(
      { data: { value }, model: { type: 'student-t' } },
      { history: 2000 },
    );
    expect(Math.abs(logEvidence - studentEvidence(value))).toBeLessThan(Math.min(1, 3 * standardError));
    expect(health).toBe('ok');
  },
);
