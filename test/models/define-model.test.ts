import { expect, test } from 'vitest';
import { defineModel, Monitor } from '../../src/index.js';
import { logSumExp } from '../../src/numerics/log-space.js';
import { logGamma } from '../../src/numerics/special.js';
import { sum } from '../../src/numerics/statistics.js';
import { alerts, evidence, relativeError, rowsOf, summarise } from '../streams.js';
import { near } from '../tolerances.js';

const expectEvidence = ({ logEvidence, standardError }, truth, nats) =>
  expect(Math.abs(logEvidence - truth)).toBeLessThan(Math.min(nats, 3 * standardError));

const exponential = defineModel({
  parameters: { rate: 'positive' },
  prior: { logDensity: ([rate]) => -rate, sample: (random) => [random.gamma(1)] },
  logLikelihood: ([rate], [wait]) => Math.log(rate) - rate * wait,
  simulate: ([rate], random) => [random.gamma(1) / rate],
});

test.each([50, 50_000])('with numerical derivatives, %d rows give the conjugate evidence and posterior', (rows) => {
  const waits = rowsOf(rows, 1, (random) => random.gamma(1) / 4);
  const options = {
    standardize: false,
    onChange: 'continue' as const,
    models: [{ name: 'mine', definition: exponential }],
  };
  const { models, posteriors, prediction } = summarise(waits, options);
  const total = 1 + sum(waits);
  expectEvidence(models.mine, logGamma(rows + 1) - (rows + 1) * Math.log(total), 0.3);
  // A quarter of the posterior's standard deviation, which is 1 / √(rows + 1) of its mean.
  expect(relativeError(posteriors.mine.rate.mean, (rows + 1) / total)).toBeLessThan(0.25 / Math.sqrt(rows + 1));
  expect(prediction.value.mean).toBeCloseTo(total / rows, 1);
});

test('a probability parameter gives the beta-Bernoulli evidence', () => {
  const coin = defineModel({
    parameters: { heads: 'probability' },
    prior: { logDensity: () => 0, sample: (random) => [random.uniform()] },
    logLikelihood: ([heads], [toss]) => Math.log(toss ? heads : 1 - heads),
  });
  const tosses = rowsOf(2000, 2, (random) => Number(random.uniform() < 0.3));
  const truth = logGamma(sum(tosses) + 1) + logGamma(2001 - sum(tosses)) - logGamma(2002);
  expectEvidence(evidence(tosses, { name: 'coin', definition: coin }), truth, 0.3);
});

test('with two equal modes, the particles find the mass that quadrature does', () => {
  const logLikelihood = ([root], [y], [x]) => -0.5 * (Math.log(2 * Math.PI) + (y - root * root * x) ** 2);
  const logDensity = ([root]) => -0.5 * (Math.log(2 * Math.PI) + root * root);
  const definition = defineModel({
    parameters: { root: 'real' },
    prior: { logDensity, sample: (random) => [random.normal()] },
    logLikelihood,
  });
  const records = rowsOf(200, 3, (random) => ((x) => ({ x, y: 2 * x + random.normal() }))(random.normal()));
  const grid = Array.from({ length: 6000 }, (_, step) => [step / 1000 - 3]);
  const truth =
    logSumExp(grid.map((root) => logDensity(root) + sum(records.map(({ x, y }) => logLikelihood(root, [y], [x]))))) -
    Math.log(1000);
  expectEvidence(evidence(records, { name: 'square', definition }, { target: 'y' }), truth, 0.4);
});

test('a row that the model rules out costs it dearly, and leaves the evidence finite', () => {
  const waits = rowsOf(300, 4, (random) => random.gamma(1));
  const strict = {
    ...exponential,
    logLikelihood: (parameters, values) =>
      values[0] < 0 ? -Infinity : exponential.logLikelihood(parameters, values, []),
  };
  const [clean, spoiled] = [waits, [...waits, -1]].map(
    (records) => evidence(records, { name: 'mine', definition: strict }).logEvidence,
  );
  expect(clean - spoiled).toBeCloseTo(700, 1);
});

test("a change in the relation that a user's model describes raises an alert", () => {
  const definition = defineModel({
    parameters: { slope: 'real' },
    prior: {
      logDensity: ([slope]) => -0.5 * (Math.log(2 * Math.PI) + slope ** 2),
      sample: (random) => [random.normal()],
    },
    logLikelihood: ([slope], [y], [x]) => -0.5 * (Math.log(2 * Math.PI) + (y - slope * x * x) ** 2),
    gradient: ([slope], [y], [x]) => [(y - slope * x * x) * x * x],
  });
  const records = rowsOf(2300, 5, (random, row) =>
    ((x) => ({ x, y: (row < 2000 ? 1 : -1) * x * x + random.normal() }))(random.normal()),
  );
  // A row tells the two slopes apart by 6 nats on average.
  expect(alerts(records, { target: 'y', models: [{ name: 'curve', definition }] }, ['change'])).toMatchObject([
    { scope: 'relation', startRow: near(2000, 10) },
  ]);
});

test('a faulty definition is refused, with what is wrong', () => {
  expect(() => defineModel({ ...exponential, parameters: { rate: 'big' } })).toThrow(/parameter "rate" must be/);
  expect(() => new Monitor({ models: [{ name: 'mine', definition: { ...exponential, prior: {} } }] })).toThrow(
    'models[0].definition: prior.logDensity must be a function',
  );
});
