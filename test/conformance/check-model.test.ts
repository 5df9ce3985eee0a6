import { describe, expect, test } from 'vitest';
import { scenarios } from '../../scenarios/index.js';
import { checkModel, defineModel, type ModelDefinition } from '../../src/index.js';
import { modelTypes } from '../../src/models/registry.js';
import { Random } from '../../src/numerics/random.js';
import { rowsOf } from '../streams.js';

const records = rowsOf(150, 1, (random, row) => {
  const [x, z] = [random.normal(), random.normal()];
  return {
    x: row % 17 === 16 ? null : x,
    z,
    y: x - z + random.studentT(4),
    visits: random.poisson(1),
    yes: x + random.normal() > 0,
    colour: ['red', 'green', 'blue'][random.categorical([1, Math.exp(x), Math.exp(z)])],
  };
});
const failures = (results) => results.filter(({ passed }) => !passed);

const cases = [
  [{ type: 'gaussian' }, {}],
  [{ type: 'gaussian', engine: 'sgais' }, { columns: ['x', 'y', 'z'] }],
  [{ type: 'student-t' }, {}],
  [{ type: 'student-t', degreesOfFreedom: 3 }, { target: 'y' }],
  [{ type: 'student-t' }, { target: 'y' }],
  [{ type: 'gaussian-mixture', components: 2, sgais: { particles: 32 } }, { columns: ['x', 'y'] }],
  [{ type: 'gaussian-mixture', components: 3, concentration: 2, sgais: { particles: 32 } }, { columns: ['y'] }],
  [{ type: 'gaussian-mixture', sharedVariance: true, sgais: { particles: 32 } }, { columns: ['x', 'y'] }],
  [{ type: 'autoregressive', order: 2 }, {}],
  [{ type: 'gaussian', independent: true }, {}],
  [{ type: 'per-column' }, {}],
  [{ type: 'per-column' }, { columns: ['x', 'y'] }],
  [{ type: 'trend' }, {}],
  [{ type: 'seasonal', period: 12 }, {}],
  [{ type: 'poisson' }, {}],
  [{ type: 'repeated-values' }, {}],
  [{ type: 'categorical' }, { columns: ['yes', 'colour'] }],
  [{ type: 'linear-regression' }, { target: 'y' }],
  [{ type: 'linear-regression', engine: 'sgais', coefficients: { x: { mean: 2, sd: 0.5 } } }, { target: 'y' }],
  [{ type: 'linear-regression', engine: 'sgais', noiseSd: 1, preset: 'paper' }, { target: 'y' }],
  [{ type: 'logistic-regression' }, { target: 'yes' }],
  [{ type: 'logistic-regression' }, { target: 'colour' }],
  [{ type: 'logistic-regression', prior: 'g' }, { target: 'approved' }, 'approvals'],
  [{ type: 'probit-regression' }, { target: 'yes' }],
  [{ type: 'probit-regression', prior: 'g' }, { target: 'approved' }, 'approvals'],
  [{ type: 'poisson-regression', prior: 'g', exposure: 'years' }, { target: 'claims' }, 'claims'],
  [{ type: 'vector-autoregression', order: 2 }, { columns: ['x', 'y'] }],
  [{ type: 'vector-autoregression', prior: 'independent' }, { columns: ['x', 'y'] }],
  [{ type: 'vector-autoregression', trend: true }, { columns: ['y', 'z'] }],
  [{ type: 'sparse-var' }, { columns: ['x', 'y', 'z'] }],
  [{ type: 'sparse-var', edges: ['price -> orders'] }, {}, 'drivers'],
  [{ type: 'garch' }, { standardize: false }, 'volatility'],
  [{ type: 'stochastic-volatility' }, { standardize: false }, 'volatility'],
  [{ type: 'dirichlet-process-mixture', concentration: { shape: 1, rate: 1 } }, { columns: ['x', 'y'] }],
  [{ type: 'weibull-copula' }, {}, 'lifetimes'],
  [{ type: 'weibull-copula', dependent: false }, {}, 'lifetimes'],
  [{ type: 'linear-ballistic-accumulator', columns: ['correct', 'seconds'], condition: 'condition' }, {}, 'decisions'],
  [{ type: 'stochastic-frontier', group: 'farm' }, { target: 'harvest' }, 'farms'],
  [{ type: 'poisson-panel', group: 'patient' }, { target: 'visits' }, 'visits'],
  [{ type: 'poisson-panel', group: 'patient', slopes: ['dose'] }, { target: 'visits' }, 'visits'],
] as const;

const firstHalf = (name) =>
  [...scenarios.find((each) => each.name === name).generate(new Random(1), 240)].slice(0, 120);

/** These cost the most for each row, so they get only the warm-up rows, one short batch and a remainder. */
const COSTLY = ['stochastic-volatility', 'dirichlet-process-mixture', 'linear-ballistic-accumulator', 'poisson-panel'];

test.each(cases)('%j conforms with %j', (model, options, scenario?) => {
  const rows = scenario ? firstHalf(scenario) : records;
  const results = COSTLY.includes(model.type)
    ? checkModel(model, rows.slice(0, 42), { ...options, batchSize: 38, sgais: { particles: 8 } })
    : checkModel(model, rows, options);
  expect(failures(results)).toEqual([]);
});

test('every built-in type is among those checked', () => {
  expect(new Set(cases.map(([{ type }]) => type))).toEqual(new Set(Object.keys(modelTypes)));
});

describe("a user's model", () => {
  const waits = rowsOf(40, 2, (random) => random.gamma(1) / 2);
  const sound: ModelDefinition = {
    parameters: { rate: 'positive' },
    prior: { logDensity: ([rate]) => -rate, sample: (random) => [random.gamma(1)] },
    logLikelihood: ([rate], [wait]) => Math.log(rate) - rate * wait,
    gradient: ([rate], [wait]) => [1 / rate - wait],
    hessian: ([rate]) => [[-1 / rate ** 2]],
    simulate: ([rate], random) => [random.gamma(1) / rate],
  };
  const problems = (changes) =>
    failures(
      checkModel({ name: 'mine', definition: defineModel({ ...sound, ...changes }) }, waits, {
        sgais: { particles: 16 },
      }),
    ).map(({ problem }) => problem);

  test('passes when sound, with or without derivatives', () => {
    expect([{}, { hessian: undefined }, { hessian: undefined, gradient: undefined }].flatMap(problems)).toEqual([]);
  });

  let calls = 0;
  test.each([
    [/prior integrates to about (1\.9|2\.0)/, { prior: { ...sound.prior, logDensity: ([rate]) => Math.LN2 - rate } }],
    [/do not follow the prior/, { prior: { ...sound.prior, sample: (random) => [random.gamma(2)] } }],
    [/^the derivative by parameter 0/, { gradient: ([rate], [wait]) => [1 / rate + wait] }],
    [/second derivative/, { hessian: ([rate]) => [[1 / rate ** 2]] }],
    [
      /term of the density left out/,
      { logLikelihood: ([rate], [wait]) => -rate * wait, gradient: undefined, hessian: undefined },
    ],
    [/state of its own/, { prior: { ...sound.prior, sample: (random) => [random.gamma(1) * (1 + 1e-9 * calls++)] } }],
  ])('fails with %s', (expected, changes) => {
    expect(problems(changes)).toContainEqual(expect.stringMatching(expected));
  });
});
