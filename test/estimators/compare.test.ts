import { expect, test } from 'vitest';
import { compare, ConfigurationError, defineModel, InputError } from '../../src/index.js';
import { disagreements, rank } from '../../src/estimators/ranking.js';
import { logGamma } from '../../src/numerics/special.js';
import { eventsOf, evmon, simulated } from '../cli/evmon.js';
import { rowsOf, summarise } from '../streams.js';

const records = rowsOf(120, 1, (random, row) => ({
  level: row % 23 === 22 ? null : 100 + 5 * random.normal(),
  visits: random.poisson(3),
  colour: ['red', 'green'][random.integer(2)],
}));
const quick = { effort: 0.01 };

test.each([true, false])("the evidences are the monitor's own (standardize: %s)", (standardize) => {
  const { models } = summarise(records, { standardize, onChange: 'continue' });
  const { ranking } = compare(records, { ...quick, standardize, method: ['exact', 'bridge'] });
  expect(ranking.map(({ model }) => model).sort()).toEqual(Object.keys(models).sort());
  for (const { model, logEvidence } of ranking) {
    expect(Math.abs(logEvidence - models[model].logEvidence)).toBeLessThan(1e-8 + 4 * models[model].standardError);
  }
});

test('each model gets two methods that suit it, or its closed form alone', () => {
  const models = ['gaussian', 'student-t', 'trend', 'gaussian-mixture'].map((type) => ({ type }));
  const { estimates, warnings } = compare(records, {
    ...quick,
    columns: ['level'],
    standardize: false,
    rows: ':12',
    models,
  });
  expect(estimates.map(({ model, method }) => `${model} ${method}`)).toEqual([
    'gaussian exact',
    'gaussian bridge',
    'student-t bridge',
    'student-t smc',
    'trend exact',
    'gaussian-mixture sis',
    'gaussian-mixture bridge',
  ]);
  expect(warnings.filter((warning) => warning.includes('suit'))).toEqual([]);
});

test('a range of rows of one key is those rows on their own, and an estimate does not depend on the other methods', () => {
  const options = { ...quick, columns: ['level'], models: [{ type: 'student-t' }] };
  const keyed = records.flatMap((record) => [
    { ...record, host: 'a' },
    { level: 0, host: 'b' },
  ]);
  const ranged = compare(keyed, {
    ...options,
    key: 'host',
    keyValue: 'a',
    rows: '40:100',
    method: ['laplace', 'importance'],
  });
  expect(ranged).toMatchObject({ key: 'a', firstRow: 40, scoredFrom: 72, endRow: 100 });
  expect(ranged.estimates[1]).toEqual(
    compare(records.slice(40, 100), { ...options, method: 'importance' }).estimates[0],
  );
});

test('predictive names the row that decides', () => {
  const values = rowsOf(80, 2, (random, row) => (row === 61 ? 9 : random.normal()));
  const models = [{ type: 'gaussian' }, { type: 'student-t' }];
  const [normal, heavy] = compare(values, { ...quick, models, method: 'predictive', rows: '10:' }).estimates;
  expect(heavy).toMatchObject({
    against: 'gaussian',
    logBayesFactor: expect.closeTo(heavy.logEvidence - normal.logEvidence, 8),
  });
  expect(heavy.drivers[0].row).toBe(61);
  expect(heavy.drivers[0].logBayesFactor).toBeGreaterThan(8);
});

test("a user's model without derivatives gets its conjugate evidence", () => {
  const waits = rowsOf(40, 3, (random) => random.gamma(1) / 2);
  const definition = defineModel({
    parameters: { rate: 'positive' },
    prior: { logDensity: ([rate]) => -rate, sample: (random) => [random.gamma(1)] },
    logLikelihood: ([rate], [wait]) => Math.log(rate) - rate * wait,
  });
  const truth = logGamma(41) - 41 * Math.log(waits.reduce((total, wait) => total + wait, 1));
  const { estimates } = compare(waits, { ...quick, standardize: false, models: [{ name: 'mine', definition }] });
  expect(estimates.map(({ logEvidence }) => logEvidence)).toEqual([expect.closeTo(truth, 1), expect.closeTo(truth, 0)]);
  for (const { logEvidence, standardError } of estimates)
    expect(Math.abs(logEvidence - truth)).toBeLessThan(5 * standardError);
});

const estimate = (model, method, logEvidence, standardError) => ({
  type: 'estimate',
  model,
  method,
  logEvidence,
  standardError,
});

test('the ranking pools by precision, counts prior weights, and puts the evidence in words', () => {
  const estimates = [
    estimate('a', 'smc', -10.5, 0.2),
    estimate('a', 'bridge', -10, 0.1),
    estimate('a', 'harmonic', 0, 0.1),
    ...[-10.6, -12.1, -14.1, -30].map((value, place) => estimate('bcde'[place], 'exact', value, 0)),
  ];
  const ranking = rank(
    estimates,
    [...'abcde'].map((name) => ({ name, priorWeight: name === 'a' ? 2 : 1 })),
  );
  expect(ranking[0].logEvidence).toBeCloseTo(-10.1, 10);
  expect(ranking[0].probability / ranking[1].probability).toBeCloseTo(2 * Math.exp(0.5), 10);
  expect(ranking.map(({ strength }) => strength)).toEqual([null, 'inconclusive', 'positive', 'strong', 'very strong']);
});

test('methods disagree only beyond their errors', () => {
  expect(disagreements([estimate('a', 'smc', -10.5, 0.2), estimate('a', 'bridge', -10, 0.1)])).toEqual([]);
  expect(disagreements([estimate('a', 'smc', -12, 0.2), estimate('a', 'bridge', -10, 0.1)])).toEqual([
    expect.stringMatching(/smc and bridge disagree by 2.00 nats/),
  ]);
});

test.each([
  [{ method: 'smcc' }, /Did you mean "smc"/],
  [{ method: 'sis', models: [{ type: 'student-t' }] }, /sis does not suit "student-t", because .* Use bridge/],
  [{ method: 'smc', models: [{ type: 'trend' }] }, /closed form.* Use exact/],
  [{ method: 'smc', models: [{ type: 'gaussian' }] }, /missing cells. Use exact/],
  [{ method: 'neti', models: [{ type: 'student-t' }] }, /needs two models/],
  [{ method: 'reciprocal', models: [{ type: 'gaussian-mixture' }] }, /many modes.* Use sis or bridge/],
  [{ rows: '5' }, /FIRST:END/],
  [{ rows: '500:' }, /ends at row 120/],
  [{ key: 'colour' }, /choose one of "(red|green)", "(red|green)"/],
  [{ key: 'colour', keyValue: 'gren' }, /Did you mean "green"/],
  [{ key: 'color' }, /Did you mean "colour"/],
  [{ normalize: ['colour'] }, /not a numeric column/],
])('%j is refused', (options, message) => {
  expect(() => compare(records, options)).toThrow(ConfigurationError);
  expect(() => compare(records, options)).toThrow(message);
});

test('so are no rows, and rows that are all warm-up', () => {
  expect(() => compare([])).toThrow(InputError);
  expect(() => compare(records, { rows: ':32' })).toThrow(/standardize: false/);
});

test('the command prints a line of JSON for each estimate, or ranked tables, and exits with 2 on a bad method', async () => {
  const input = await simulated('steady', 100);
  const flags = ['compare', '-', '--effort', '0.01', '--method', 'exact', '--method', 'importance'];
  const { code, stdout, stderr } = await evmon([...flags, '--json'], input);
  expect(code).toBe(0);
  expect(eventsOf(stdout).map(Object.keys)).toEqual(
    new Array(6).fill(['type', 'model', 'method', 'logEvidence', 'standardError']),
  );
  expect(stderr).toMatch(/exact does not suit .*heavy-tails/);
  expect((await evmon(flags, input)).stdout).toMatch(
    /rows 32 to 99, given the 32 rows before[^]*probability[^]*importance .* ± /,
  );
  expect(await evmon(['compare', '-', '--method', 'x'], input)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--method:'),
  });
});

test('progress runs from 0 to 1', () => {
  const shares = [];
  compare(
    records,
    { effort: 0.05, columns: ['level'], models: [{ type: 'student-t' }], method: 'smc' },
    { onProgress: ({ share }) => shares.push(share) },
  );
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  expect([shares[0] < 0.2, shares.at(-1) > 0.8]).toEqual([true, true]);
});
