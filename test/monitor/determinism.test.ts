import { describe, expect, test } from 'vitest';
import { Monitor } from '../../src/index.js';
import { Random } from '../../src/numerics/random.js';
import { rowsOf, run } from '../streams.js';
import { eventful } from './eventful.js';

const labelled = rowsOf(3000, 1, (random, row) => {
  const x = random.normal();
  return { x, y: 'abc'[random.categorical([1, Math.exp(row < 2000 ? 2 * x : -2 * x), row < 700 ? 0 : 0.3])] };
});
const bimodal = rowsOf(2500, 2, (random, row) => random.normal() + 8 * random.integer(row < 1600 ? 2 : 3));

const keyed = { key: 'site', history: 600 };
const keyedEvents = run(eventful, keyed);

describe.each([
  ['keyed mixed records', eventful, keyed, keyedEvents],
  ['a late class', labelled, { target: 'y', batchSize: 100 }],
  ['clusters without restarts', bimodal, { onChange: 'continue', history: 500, minShift: 0.1 }],
])('%s', (name, records, options, events = run(records, options)) => {
  const whole = JSON.stringify(events);

  test('raise changes, and have only finite numbers', () => {
    expect(events.some(({ kind }) => kind === 'change')).toBe(true);
    expect(
      JSON.stringify(events, (_, value) => (typeof value !== 'number' || Number.isFinite(value) ? value : 'BROKEN')),
    ).not.toContain('BROKEN');
  });

  test.each([1, 333])('give the same bytes in chunks of %d', (size) => {
    expect(JSON.stringify(run(records, options, size))).toBe(whole);
  });

  test('give the same bytes when restored from JSON at random rows', () => {
    const random = new Random(name);
    const restored = [];
    let monitor = new Monitor(options);
    for (let start = 0; start < records.length;) {
      const end = start + 1 + random.integer(start < 100 ? 30 : 300);
      restored.push(...monitor.push(records.slice(start, end)));
      monitor = new Monitor(options).restore(JSON.parse(JSON.stringify(monitor.snapshot())));
      start = end;
    }
    expect(JSON.stringify([...restored, ...monitor.finish()])).toBe(whole);
  });
});

test("a key's events are those of its rows alone", () => {
  const west = eventful.filter((record) => record.site === 'west');
  expect(keyedEvents.filter(({ key }) => key === 'west')).toEqual(run(west, keyed));
});

test('asking for predictions and posteriors changes no event', () => {
  const monitor = new Monitor();
  const events = [0, 500, 1000, 1500, 2000].flatMap((start) => {
    monitor.predict();
    monitor.posteriors();
    return monitor.push(bimodal.slice(start, start + 500));
  });
  expect([...events, ...monitor.finish()]).toEqual(run(bimodal));
});
