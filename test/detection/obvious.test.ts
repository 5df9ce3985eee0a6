// Any ordinary background, after any passing trouble, then a lasting step of 10 forecast deviations: a change point.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { autoregression } from '../../scenarios/detection/series.js';
import { alerts, rowsOf } from '../streams.js';
import { Random } from '../../src/numerics/random.js';

/** The best forecast of each has errors with a standard deviation of 1. */
const backgrounds = {
  level: (random) => () => random.normal(),
  trend: (random) => (row) => row / 5 + random.normal(),
  memory: (random) => autoregression(0.9, random),
  alternation: (random) => autoregression(-0.7, random),
  walk(random, value = 0) {
    return () => (value += random.normal());
  },
  'heavy tails': (random) => () => random.studentT(5) / Math.sqrt(5 / 3),
  skew: (random) => () => Math.exp(0.6 * random.normal()) / 0.788,
  counts: (random) => () => random.poisson(4) / 2,
  rounded: (random) => () => Math.round(0.96 * random.normal()),
  sine: (random) => (row) => 8 * Math.sin((2 * Math.PI * row) / 48) + random.normal(),
  job: (random) => (row) => (row % 50 < 8 ? 30 : 0) + random.normal(),
  held(random, value = 0) {
    return (row) => (value = row % 8 === 0 ? random.normal() : value);
  },
};

const trouble = fc.record({
  /** It ends this many rows before the step. */
  gap: fc.integer({ min: 30, max: 300 }),
  length: fc.constantFrom(1, 2, 5, 12, 40),
  size: fc.constantFrom(-1e6, -40, 15, 300),
  isMissing: fc.boolean(),
});

test('a lasting step of 10 forecast deviations is a change point within 3 rows of it', () => {
  const situation = fc.record({
    background: fc.constantFrom(...Object.keys(backgrounds)),
    troubles: fc.array(trouble, { maxLength: 3 }),
    // A held value can only move at a reading.
    start: fc.integer({ min: 90, max: 140 }).map((readings) => 8 * readings),
    sign: fc.constantFrom(1, -1),
    unit: fc.constantFrom(1e-6, 1, 1e6),
    seed: fc.nat(),
  });
  const property = fc.property(situation, ({ background, troubles, start, sign, unit, seed }) => {
    const next = backgrounds[background](new Random(seed));
    const records = rowsOf(start + 80, seed, (_, row) => {
      const value = next(row) + (row >= start ? 10 * sign : 0);
      const upset = troubles.find(({ gap, length }) => row < start - gap && row >= start - gap - length);
      return { x: upset?.isMissing ? null : unit * (value + (upset?.size ?? 0)) };
    });
    const changes = alerts(records, { changes: 'all', models: [{ type: 'per-column' }] }, ['change']);
    expect(Math.min(...changes.map(({ startRow }) => Math.abs(startRow - start)))).toBeLessThanOrEqual(3);
  });
  fc.assert(property, { seed: 1, numRuns: Number(process.env.EVMON_RUNS ?? 200), endOnFailure: true });
});
