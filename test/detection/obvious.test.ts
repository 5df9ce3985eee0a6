// Any ordinary background, after any passing trouble, then a lasting step of 10 forecast deviations: a change point.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { autoregression } from '../../scenarios/detection/series.js';
import { Monitor } from '../../src/index.js';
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
  'sample and hold'(random, value = 0) {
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

const OPTIONS = { changes: 'all', models: [{ type: 'per-column' }] };
/** No trouble begins before this row. */
const CALM_ROWS = 500;
const calmStarts = new Map();

/** A background's values, and a monitor that has read the calm ones. Situations share these rows, which cost the most. */
function calmStart(background, unit) {
  const key = `${background} ${unit}`;
  if (!calmStarts.has(key)) {
    const next = backgrounds[background](new Random(key));
    const values = Array.from({ length: 1200 }, (_, row) => next(row));
    const monitor = new Monitor(OPTIONS);
    monitor.push(values.slice(0, CALM_ROWS).map((value) => ({ x: unit * value })));
    calmStarts.set(key, { values, snapshot: monitor.snapshot() });
  }
  const { values, snapshot } = calmStarts.get(key);
  return { values, monitor: new Monitor(OPTIONS).restore(snapshot) };
}

function expectChangePoint({ background, troubles, start, sign, unit }) {
  const { values, monitor } = calmStart(background, unit);
  const records = values.slice(0, start + 80).map((calm, row) => {
    const value = calm + (row >= start ? 10 * sign : 0);
    const upset = troubles.find(({ gap, length }) => row < start - gap && row >= start - gap - length);
    return { x: upset?.isMissing ? null : unit * (value + (upset?.size ?? 0)) };
  });
  const isTheStep = ({ kind, startRow }) => kind === 'change' && Math.abs(startRow - start) <= 3;
  const parts = [records.slice(CALM_ROWS, start + 8), records.slice(start + 8)];
  expect(parts.some((part) => monitor.push(part).some(isTheStep))).toBe(true);
}

test('a step in an autoregression, soon after a long dip, is a change point', () => {
  const troubles = [
    { gap: 77, length: 40, size: -40, isMissing: false },
    { gap: 80, length: 40, size: -40, isMissing: true },
  ];
  expectChangePoint({ background: 'memory', troubles, start: 992, sign: 1, unit: 1e-6 });
});

test('a lasting step of 10 forecast deviations is a change point within 3 rows of it', () => {
  const situation = fc.record({
    background: fc.constantFrom(...Object.keys(backgrounds)),
    troubles: fc.array(trouble, { maxLength: 3 }),
    // A sample-and-hold value can only move at a reading.
    start: fc.integer({ min: 105, max: 140 }).map((readings) => 8 * readings),
    sign: fc.constantFrom(1, -1),
    unit: fc.constantFrom(1e-6, 1, 1e6),
  });
  const property = fc.property(situation, expectChangePoint);
  fc.assert(property, { seed: 1, numRuns: Number(process.env.EVMON_RUNS ?? 200), endOnFailure: true });
});
