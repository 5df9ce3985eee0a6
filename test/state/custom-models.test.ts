import { expect, test } from 'vitest';
import { checkModel, ConfigurationError, Monitor } from '../../src/index.js';
import { evmon } from '../cli/evmon.js';
import { asLines, readings } from '../cli/readings.js';
import { temporaryFolder } from '../connectors/folder.js';
import { stored, version1 } from './fixtures.js';
import { modelCases, ownModel } from './stored-cases.js';

const { options, records } = modelCases.custom;
const withCode = (definition) => ({ ...options, models: [{ name: 'own', definition }, options.models[1]] });
const snapshot = stored(new Monitor(options).restore(version1('custom')));

test.each([
  ['a constant in the likelihood', ownModel(1.001)],
  ['a constant in the prior', ownModel(1, 2.001)],
  ["a parameter's support", { ...ownModel(), parameters: { mean: 'positive' } }],
])('a change of %s is refused', (_, definition) => {
  const restore = () => new Monitor(withCode(definition)).restore(snapshot);
  expect(restore).toThrow(ConfigurationError);
  expect(restore).toThrow('The code of model "own" has changed since the snapshot was taken.');
});

test('the same densities, written another way and with a gradient, carry on with no remark', () => {
  const definition = {
    ...ownModel(),
    logLikelihood: ([mean], [value]) => Math.log(Math.exp(-((mean - value) ** 2) / 2) / Math.sqrt(2 * Math.PI)),
    gradient: ([mean], [value]) => [value - mean],
  };
  const notices = [];
  const monitor = new Monitor(withCode(definition), { onNotice: (notice) => notices.push(notice) }).restore(snapshot);
  expect(notices).toEqual([]);
  expect(monitor.push(records.slice(200))).toContainEqual(expect.objectContaining({ type: 'evidence', rows: 240 }));
});

test("a change shows even if the model rules out all but the stream's own values", () => {
  const narrow = (spread: number) => ({
    ...ownModel(),
    logLikelihood([mean], [value]) {
      if (value < 990) throw new RangeError('no such reading');
      return ownModel(spread).logLikelihood([mean], [value - 1000]);
    },
  });
  const monitor = new Monitor(withCode(narrow(1)));
  monitor.push(records.slice(0, 40).map(({ z }) => ({ z: z + 1000 })));
  expect(() => new Monitor(withCode(narrow(1))).restore(stored(monitor))).not.toThrow();
  expect(() => new Monitor(withCode(narrow(2))).restore(stored(monitor))).toThrow(/code of model "own"/);
});

test('version 1 has no fingerprint, and the user is told', () => {
  const notices = [];
  new Monitor(options, { onNotice: (notice) => notices.push(notice) }).restore(version1('custom'));
  expect(notices).toMatchObject([{ type: 'remark', message: expect.stringContaining('"own" could not be checked') }]);
});

test('checkModel reports a likelihood that drifts, and does not throw', () => {
  let calls = 0;
  const definition = {
    ...ownModel(),
    logLikelihood: (...given) => ownModel().logLikelihood(...given) + 1e-8 * calls++,
  };
  const results = checkModel({ name: 'own', definition }, records.slice(0, 50), {
    columns: ['z'],
    sgais: options.sgais,
  });
  expect(results.at(-1)).toMatchObject({ passed: false, problem: expect.stringContaining('from call to call') });
});

test('the command names the changed model, from a worker thread too', async () => {
  const path = temporaryFolder();
  const replay = (spread: number, workers: string) => {
    // A module is imported once in a process, so the edited one has another name.
    path(`own-${spread}.mjs`, `export default (${ownModel})(${spread});`);
    const model = `{ name: own, module: ./own-${spread}.mjs, preset: paper, sgais: { particles: 4, steps: 1, miniBatchSize: 4 } }`;
    const config = path('c.yaml', `key: sensor\nmodels: [${model}]`);
    const file = path('data', asLines(readings(80, 2)));
    return evmon(['replay', file, '--config', config, '--state', path('state'), '--workers', workers]);
  };
  expect((await replay(1, '1')).code).toBe(0);
  expect(await replay(2, '2')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('was made with other code for the model "own". Change it back, or give a new'),
  });
});
