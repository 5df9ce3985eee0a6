// At a fraction of the default effort, against closed forms and enumeration. npm run bench:compare has the full figures.
import { describe, expect, test } from 'vitest';
import { comparisonCase } from '../../bench/comparison-cases.js';
import { linearEvidence } from '../../bench/references/linear.js';
import { METHODS } from '../../src/estimators/registry.js';
import { compare } from '../../src/index.js';
import { variance } from '../../src/numerics/statistics.js';
import { rowsOf } from '../streams.js';

const GENERAL = METHODS.filter(
  (method) => !['exact', 'sis', 'basu-chib', 'reverse-logistic', 'laplace', 'harmonic', 'prior'].includes(method),
);

const records = rowsOf(30, 1, (random) => {
  const [x, z] = [random.normal(), random.normal()];
  return { x, z, y: 1 + x + 0.3 * z + 0.7 * random.normal() };
});
const regressions = {
  target: 'y',
  standardize: false,
  effort: 0.02,
  models: [['x'], ['x', 'z']].map((columns) => ({ name: columns.join('+'), type: 'linear-regression', columns })),
};
const column = (name) => records.map((record) => record[name] ?? 1);
const truths = regressions.models.map(({ columns }) =>
  linearEvidence(['1', ...columns].map(column), column('y'), { priorSd: 1 }),
);

/** Five standard errors, since each may come from only eight replicates, beyond the `accuracy` of what is expected. */
function expectNear({ estimates }, expected, nats, accuracy = 1e-6) {
  expect(estimates).toHaveLength(expected.length);
  estimates.forEach(({ logEvidence, standardError }, place) => {
    expect(Math.abs(logEvidence - expected[place])).toBeLessThan(Math.min(nats, accuracy + 5 * standardError));
  });
}

const larger = { ...regressions, models: regressions.models.slice(1) };

test.each(GENERAL)('%s finds the closed form of a regression', (method) => {
  // These two estimate a Bayes factor, so they need both models.
  const isPaired = method === 'neti' || method === 'predictive';
  expectNear(compare(records, { ...(isPaired ? regressions : larger), method }), truths.slice(isPaired ? 0 : 1), 0.5);
});

test.each([
  ['dais', { start: 'prior', effort: 0.1 }],
  ['bridge', { weighting: 'truncated-normal' }],
  ['reciprocal', { weighting: 'variational' }],
])('so does %s with %j', (method, options) => {
  expectNear(compare(records, { ...larger, ...options, method }), truths.slice(1), 0.5);
});

test('langevin-ais from the prior is right where the noise is known, and warns in the funnel where it is not', () => {
  const options = { ...regressions, method: 'langevin-ais', start: 'prior' };
  const models = regressions.models.map((model) => ({ ...model, noiseSd: 0.7 }));
  const known = models.map(({ columns }) =>
    linearEvidence(['1', ...columns].map(column), column('y'), { priorSd: 1, noiseSd: 0.7 }),
  );
  expectNear(compare(records, { ...options, models }), known, 0.5);
  expect(compare(records, options).estimates[1].warnings).toEqual([expect.stringMatching(/a few draws/)]);
});

test.each(['smc', 'bridge', 'chib'])("%s's standard error is its spread over seeds", (method) => {
  const models = regressions.models.slice(0, 1);
  const runs = Array.from(
    { length: 20 },
    (_, seed) => compare(records, { ...regressions, effort: 0.002, models, method, seed }).estimates[0],
  );
  const reported = runs.reduce((total, { standardError }) => total + standardError ** 2, 0) / runs.length;
  const ratio = Math.sqrt(reported / variance(runs.map(({ logEvidence }) => logEvidence)));
  expect(Math.abs(Math.log(ratio))).toBeLessThan(Math.LN2);
});

test('the variational bounds and the plain trapezoid rule lie where they must', () => {
  const [bridge, thermodynamic] = compare(records, {
    ...regressions,
    models: regressions.models.slice(0, 1),
    effort: 0.1,
    method: ['bridge', 'thermodynamic'],
  }).estimates;
  expect(bridge.alternatives.lowerBound).toBeLessThan(truths[0]);
  expect(bridge.alternatives.upperBound).toBeGreaterThan(truths[0]);
  expect(thermodynamic.alternatives.plain).toBeLessThan(thermodynamic.logEvidence);
});

test('laplace is exact for known noise, and its AIC and BIC are those of least squares', () => {
  const ys = column('y');
  const fit = -0.5 * (30 * Math.log(2 * Math.PI) + 29 * variance(ys));
  const models = [{ type: 'linear-regression', columns: [], noiseSd: 1 }];
  expect(compare(records, { ...regressions, models, method: 'laplace' }).estimates[0]).toMatchObject({
    logEvidence: expect.closeTo(linearEvidence([column('1')], ys, { priorSd: 1, noiseSd: 1 }), 8),
    aic: expect.closeTo(2 - 2 * fit, 6),
    bic: expect.closeTo(Math.log(30) - 2 * fit, 6),
  });
});

test('the unreliable methods err as they are known to, and say so', () => {
  const models = [{ type: 'linear-regression', priorSd: 100 }];
  const { estimates, warnings, ranking } = compare(records, {
    ...regressions,
    models,
    method: ['exact', 'harmonic', 'prior'],
  });
  const [exact, harmonic, prior] = estimates.map(({ logEvidence }) => logEvidence);
  expect([harmonic > exact + 3, prior < exact - 3]).toEqual([true, true]);
  expect(warnings.join('\n')).toMatch(/harmonic is unreliable[^]*prior is unreliable[^]*disagree/);
  expect(ranking[0].logEvidence).toBe(exact);
});

test('the sandwich bounds the closed form of the simulated data', () => {
  const models = regressions.models.slice(0, 1);
  const { sandwiches } = compare(records, { ...regressions, models, effort: 0.1, method: 'exact', sandwich: true });
  const [{ lower, upper, estimates }] = sandwiches;
  expect(lower).toBeLessThan(estimates[0].logEvidence + 0.1);
  expect(upper).toBeGreaterThan(estimates[0].logEvidence - 0.1);
  expect(upper - lower).toBeLessThan(2);
});

test.each(['sis', 'chib', 'bridge', 'importance', 'smc'])('%s finds the enumerated six-point mixtures', (method) => {
  const { records, options, truths } = comparisonCase('six-points');
  expectNear(compare(records, { ...options, method, effort: 0.03 }), truths, 0.2);
});

describe.skipIf(!process.env.EVMON_DATA)('published values (skipped without EVMON_DATA)', () => {
  test.each([
    ['radiata', 'exact', 1e-6, 1e-6],
    ['radiata', 'bridge', 0.02, 1e-6],
    ['pima', 'importance', 0.05, 0.001],
    ['pima', 'neti', 0.25, 0.001],
    ['galaxy', 'sis', 0.3, 0.02],
    ['galaxy-shared', 'chib', 0.1, 0.005],
  ])('%s by %s', (name, method, nats, accuracy) => {
    const { records, options, truths } = comparisonCase(name);
    expectNear(compare(records, { ...options, method, effort: 0.04 }), truths, nats, accuracy);
  });

  test("Chib's estimator is low by log 2 without the other labelling, and right on partitions", () => {
    const { records, options, truths } = comparisonCase('galaxy-shared');
    const [{ alternatives }] = compare(records, {
      ...options,
      models: options.models.slice(0, 1),
      method: 'chib',
      effort: 0.05,
    }).estimates;
    expect(Math.abs(alternatives.plain - (truths[0] - Math.LN2))).toBeLessThan(0.15);
    expect(Math.abs(alternatives.partitions - truths[0])).toBeLessThan(0.1);
  });
});
