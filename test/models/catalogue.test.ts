// At a fraction of the default effort. npm run bench:catalogue has the full figures.
import { describe, expect, test } from 'vitest';
import { comparisonCase, configuration } from '../../bench/comparison-cases.js';
import { scenarios } from '../../scenarios/index.js';
import { compare } from '../../src/index.js';
import { probabilityCorrect } from '../../src/models/parts/responses/race.js';
import { Random } from '../../src/numerics/random.js';
import { run } from '../streams.js';

const simulate = (name, rows) => [...scenarios.find((each) => each.name === name).generate(new Random(1), rows)];
const beforeTheChange = (name, rows) => simulate(name, 2 * rows).slice(0, rows);

/** Five standard errors, since each may come from only eight replicates, beyond the reference's own accuracy. */
function expectReference({ records, options, truths }, method, nats, accuracy) {
  const { estimates } = compare(records, { ...options, method, effort: 0.01 });
  expect(estimates).toHaveLength(truths.length);
  estimates.forEach(({ logEvidence, standardError }, place) => {
    const tolerance = Math.min(nats, ([accuracy].flat()[place] ?? accuracy) + 5 * standardError);
    expect(Math.abs(logEvidence - truths[place])).toBeLessThan(tolerance);
  });
}

test.each([
  ['approvals', 'income-alone', 800],
  ['claims', 'flat', 800],
  ['drivers', 'dense', 800],
  ['volatility', 'garch', 1600],
  ['lifetimes', 'independent', 800],
  ['decisions', 'by-condition', 800],
  ['farms', 'line', 800],
  ['visits', 'pooled', 800],
])('the %s scenario raises its change, and does not favour %s by row %d', (name, wrong, end) => {
  const events = run(simulate(name, 1600).slice(0, Math.max(end, 900)), {
    ...configuration(`fields/${name}`),
    sgais: { particles: 32 },
  });
  const starts = events.filter(({ kind }) => kind === 'change').map(({ startRow }) => startRow);
  expect(starts.some((row) => Math.abs(row - 800) < 60)).toBe(true);
  const { models } = events.findLast(({ type, rows }) => type === 'evidence' && rows <= end);
  expect(models[wrong].probability).toBeLessThan(0.5);
});

test.each([{}, { prior: 'independent' }, { trend: true }])('two methods agree on a VAR with %j', (options) => {
  const method = Object.keys(options).length > 0 ? ['importance', 'bridge'] : ['exact', 'bridge'];
  const models = [{ type: 'vector-autoregression', ...options }];
  const records = beforeTheChange('drivers', 100).map(({ price, orders }) => ({ price, orders }));
  const [first, second] = compare(records, { models, method, effort: 0.05 }).estimates;
  const standardError = Math.hypot(first.standardError, second.standardError);
  expect(Math.abs(first.logEvidence - second.logEvidence)).toBeLessThan(Math.min(0.15, 4 * standardError));
});

test('the accumulator gives the published share of correct responses', () => {
  expect(probabilityCorrect([1, 1, 1, 0.4, 3.5, 0.3])).toBeCloseTo(0.918, 3);
});

test.each(['sis', 'sgais', 'basu-chib', 'reverse-logistic'])('%s finds the enumerated Dirichlet process', (method) => {
  expectReference(comparisonCase('six-points-process'), method, 0.05, 1e-6);
});

describe.runIf(process.env.EVMON_DATA)('reference data', () => {
  test.each([
    ['banknotes', 'importance', 0.1, 0.001],
    ['air-quality', 'importance', 0.1, 0.01],
    ['air-quality', 'sgais', 0.1, 0.01],
    ['macro', 'exact', 0.001, 0.001],
    ['exchange', 'importance', 0.5, [0.01, 0.05]],
    ['retinopathy', 'importance', 0.3, 0.01],
    ['rice', 'importance', 0.2, 0.002],
    ['epilepsy', 'importance', 0.5, 0.01],
  ])('%s by %s is within %d', (name, ...rest) => expectReference(comparisonCase(name), ...rest));

  // The six points check a fixed concentration.
  test('the galaxies under a learned concentration have the reference evidence', () => {
    const { records, options, truths } = comparisonCase('galaxy-process');
    const learned = { records, options: { ...options, models: options.models.slice(1) }, truths: truths.slice(1) };
    expectReference(learned, 'sis', 0.3, 0.02);
  });

  test('the galaxies fall in three clusters with the published probability', () => {
    const { records, options } = comparisonCase('galaxy-count');
    const [{ posterior }] = compare(records, { ...options, method: 'sis', effort: 0.05 }).estimates;
    expect(Math.abs(posterior['clusters=3'] - 0.83)).toBeLessThan(0.06);
  });
});
