import { expect, test } from 'vitest';
import { InputError, Monitor } from '../../src/index.js';
import { run } from '../streams.js';
import { stored, version1 } from './fixtures.js';
import { modelCases } from './stored-cases.js';

const RUN = 'streams[0].settled.run';
const factor = (model: number) => `${RUN}.segment.candidates[${model}].factors[0]`;

const migrated = {};
const snapshotOf = (name: string) =>
  structuredClone((migrated[name] ??= stored(new Monitor(modelCases[name].options).restore(version1(name)))));

function spoil(snapshot, path: string, change: (value) => unknown) {
  const steps = path.split(/[.[\]]+/).filter(Boolean);
  const last = steps.pop();
  const parent = steps.reduce((value, step) => value[step], snapshot);
  parent[last] = change(parent[last]);
  return snapshot;
}

const oneShorter = ({ $float64 }) => ({ $float64: Buffer.from($float64, 'base64').subarray(8).toString('base64') });
const withoutLast = (list) => list.slice(0, -1);

test.each<[string, string, (value) => unknown, string]>([
  ['exact', 'version', () => '2', 'expected a whole number of at least 1, found text'],
  ['exact', 'options', (options) => ({ ...options, seed: 'one' }), 'seed'],
  ['exact', 'streams', () => ({}), 'expected a list, found an object'],
  ['keys', 'streams[1].key', () => 'a', 'an earlier stream has the same one'],
  ['keys', 'streams[0].settled.defaultModels[0]', (model) => ({ ...model, type: 'gone' }), 'type'],
  ['exact', 'streams[0].settled.layout.columns[0].kind', () => 'date', 'expected "number" or "category"'],
  ['exact', `${RUN}.quality`, () => undefined, 'it is missing'],
  ['exact', `${RUN}.rowBuffer.values[1]`, oneShorter, 'expected length 200, found 199'],
  ['exact', `${RUN}.rowBuffer.time`, ({ $float64 }) => ({ $float64: `!!!!${$float64.slice(4)}` }), 'its base64'],
  ['exact', `${RUN}.rowBuffer.time`, ({ $float64 }) => ({ $float64: $float64.slice(4) }), 'its base64'],
  ['exact', `${RUN}.segment.scoredTo`, () => 201, 'expected a whole number from 0 to 200, found 201'],
  ['exact', `${RUN}.segment.candidates`, withoutLast, 'expected length 6, found 5'],
  ['exact', `${RUN}.segment.candidates[1].factors`, withoutLast, 'expected length 3, found 2'],
  ['exact', `${factor(0)}.logEvidenceScored`, () => null, 'expected a number, found null'],
  ['exact', `${factor(0)}.posterior.family`, () => 'gamma', 'expected "normal-wishart"'],
  ['exact', `${factor(1)}.posterior.lags`, oneShorter, 'expected length 2, found 1'],
  ['samplers', `${factor(1)}.engine`, () => 'exact', 'expected "sgais"'],
  ['samplers', `${factor(1)}.sampler.phase.approximation.mode`, oneShorter, 'expected length 3, found 2'],
  ['samplers', `${factor(1)}.sampler.window.columns`, withoutLast, 'expected length 2, found 1'],
  ['samplers', `${factor(2)}.sampler.phase.particles`, oneShorter, 'expected a length that is a positive multiple'],
  ['samplers', `${factor(3)}.sampler.population.logWeights`, oneShorter, 'expected length 16, found 15'],
  ['recurrent', `${factor(0)}.particles[3].recurrentState`, oneShorter, 'expected length 1, found 0'],
  ['partitions', `${factor(0)}.particles[0].labels[5]`, () => 999, 'expected a whole number from 0 to'],
  ['custom', 'streams[0].fingerprints', withoutLast, 'expected length 1, found 0'],
  ['first-rows', 'streams[0].firstRows[2].table.columns', withoutLast, 'expected length 2, found 1'],
])('a snapshot (%s) is refused for damage at %s', (name, path, change, problem) => {
  const restore = () => new Monitor(modelCases[name].options).restore(spoil(snapshotOf(name), path, change));
  expect(restore).toThrow(InputError);
  expect(restore).toThrow(`The snapshot is damaged at ${path}: ${problem}`);
});

/** The path of each distinct field under `value`, following only the first item of most lists. */
function* fieldsOf(value, path: string): Generator<string> {
  if (typeof value !== 'object' || value === null || /\.(defaultModels|defaults|detector)$/.test(path)) return;
  if (Array.isArray(value)) {
    const items = /(candidates|rivals)$/.test(path) ? value : value.slice(0, 1);
    for (const [index, item] of items.entries()) yield* fieldsOf(item, `${path}[${index}]`);
    return;
  }
  for (const [key, field] of Object.entries(value)) {
    yield `${path}.${key}`;
    yield* fieldsOf(field, `${path}.${key}`);
  }
}

test.each(['samplers', 'partitions', 'first-rows'])('no field of %s may have the wrong type', (name) => {
  const monitor = new Monitor(modelCases[name].options);
  for (const snapshot of [snapshotOf(name), version1(name)]) {
    const paths = [...fieldsOf(snapshot.streams, 'streams')];
    expect(paths).toContain('streams[0].key');
    const accepted = paths.filter((path) => {
      let original;
      spoil(snapshot, path, (value) => ((original = value), [{}]));
      try {
        return Boolean(monitor.restore(snapshot));
      } catch (error) {
        expect(error, path).toBeInstanceOf(InputError);
        return false;
      } finally {
        spoil(snapshot, path, () => original);
      }
    });
    // The migration has no use for this one, which the stream's count of rows implies.
    expect(accepted.filter((path) => !path.endsWith('held.rows.length'))).toEqual([]);
  }
});

test('a refused snapshot leaves the monitor as it was', () => {
  const { records, options } = modelCases.keys;
  const monitor = new Monitor(options);
  const events = monitor.push(records.slice(0, 100));
  const damaged = spoil(snapshotOf('keys'), 'streams[1].settled.run.segment.weights', oneShorter);
  expect(() => monitor.restore(damaged)).toThrow(InputError);
  expect([...events, ...monitor.push(records.slice(100)), ...monitor.finish()]).toEqual(run(records, options));
});
