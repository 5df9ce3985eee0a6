import { expect, test } from 'vitest';
import { Monitor } from '../../src/index.js';
import { modelTypes } from '../../src/models/registry.js';
import { run } from '../streams.js';
import { stored, version1 } from './fixtures.js';
import { alertCases, modelCases, STEP_ROW } from './stored-cases.js';

/** Each key's last summary or evidence event. */
const lastEventsOf = (events) => [
  ...new Map(events.filter(({ models }) => models).map((event) => [event.key, event])).values(),
];

/** The names of the models that a version 1 stream has evidence for. */
const modelsIn = (stream): string[] => stream.settled?.run.latest.map(([name]) => name) ?? [];

function expectSameEvidence(events, uninterrupted, snapshot) {
  const lastEvents = lastEventsOf(events);
  let compared = 0;
  lastEventsOf(uninterrupted).forEach(({ key, type, rows, skipped, models }) => {
    const last = lastEvents.find((each) => each.key === key);
    expect([last.type, last.rows, last.skipped]).toEqual([type, rows, skipped]);
    const known = modelsIn(snapshot.streams.find((stream) => stream.key === key));
    for (const name of known.length > 0 ? known : Object.keys(models)) {
      const error = Math.abs(last.models[name].logEvidence - models[name].logEvidence);
      expect(error, name).toBeLessThan(1e-6 + 5 * models[name].standardError);
      compared++;
    }
  });
  expect(compared).toBeGreaterThan(0);
}

test.each(Object.entries(modelCases))('evidence carries on from version 1: %s', (name, each) => {
  const { records, options } = each;
  const migrated = new Monitor(options).restore(version1(name));
  const second = stored(migrated);
  expect(second.version).toBe(2);
  const monitor = new Monitor(options).restore(second);
  expect(stored(monitor)).toEqual(second);
  // A summary is slow for some models, and with short batches an evidence event serves as well.
  const eventsOf = (from: Monitor, rows) => [...from.push(rows), ...('batchSize' in options ? [] : from.finish())];
  expectSameEvidence(
    eventsOf(monitor, records.slice(each.stored)),
    eventsOf(new Monitor(options), records),
    version1(name),
  );
});

test('the fixtures have every type of model that version 1 had', () => {
  const types = Object.keys(modelCases).flatMap((name) => version1(name).options.models?.map(({ type }) => type) ?? []);
  expect(Object.keys(modelTypes)).toEqual(expect.arrayContaining(types.filter(Boolean)));
  expect(new Set(types.filter(Boolean)).size).toBe(22);
});

test.each(Object.entries(alertCases))('an alert is sent once across the upgrade: %s', (name, each) => {
  const { records, options, kind, isSent } = each;
  const uninterrupted = run(records, options);
  for (const isStoredAgain of [false, true]) {
    let monitor = new Monitor(options).restore(version1(name));
    if (isStoredAgain) monitor = new Monitor(options).restore(stored(monitor));
    const events = [...monitor.push(records.slice(each.stored)), ...monitor.finish()];
    const alerts = events.filter((event) => event.kind === 'change' || event.kind === 'outlier');
    expect(alerts).toMatchObject(isSent ? [] : [{ kind, startRow: STEP_ROW }]);
    expectSameEvidence(events, uninterrupted, version1(name));
  }
});

test('an early version 1 snapshot, with no shortfall, carries on', () => {
  const { records, options, stored: rows } = modelCases.long;
  const text = JSON.stringify(version1('long'));
  const early = JSON.parse(text, (key, value) => (key === 'reviewedPeak' || key === 'shortfall' ? undefined : value));
  expect(JSON.stringify(early)).not.toBe(text);
  const [before, now] = [early, version1('long')].map((snapshot) => {
    const monitor = new Monitor(options).restore(stored(new Monitor(options).restore(snapshot)));
    return [...monitor.push(records.slice(rows)), ...monitor.finish()];
  });
  expect(before).toEqual(now);
});

test('an option that a snapshot lacks is taken to have had its default', () => {
  const { records, options } = modelCases.exact;
  for (const snapshot of [version1('exact'), stored(new Monitor(options).restore(version1('exact')))]) {
    delete snapshot.options.seed;
    delete snapshot.options.models[1].intercept;
    expect(new Monitor(options).restore(snapshot).push(records.slice(200))).not.toEqual([]);
    expect(() => new Monitor({ ...options, seed: 2 }).restore(snapshot)).toThrow(/^seed: not as when/);
  }
});

test('a segment whose models were replaced, when its last empty column turned to categories, is stored too', () => {
  const records = Array.from({ length: 140 }, (_, row) => ({
    mode: 'ab'[row % 2],
    late: row < 60 ? null : 'xyz'[row % 3],
  }));
  let monitor = new Monitor();
  const events = [];
  for (let start = 0; start < records.length; start += 20) {
    events.push(...monitor.push(records.slice(start, start + 20)));
    monitor = new Monitor().restore(stored(monitor));
  }
  expect([...events, ...monitor.finish()]).toEqual(run(records));
  expect(events.at(-1)).toMatchObject({ segment: 1 });
});
