import { expect, test } from 'vitest';
import { ALTERNATIVES, BINS, NORMAL_SCORES } from '../../src/detection/alternatives.js';
import { rankAndAdd, rankSampleOf } from '../../src/detection/rank-sample.js';
import { bestSplit } from '../../src/detection/split-evidence.js';
import { addToTail, startTail } from '../../src/detection/tail.js';
import { mean, sum, variance } from '../../src/numerics/statistics.js';
import { Random } from '../../src/numerics/random.js';
import { rowsOf } from '../streams.js';

test("every alternative's Bayes factor has mean 1 under no change, which is what bounds false alarms", () => {
  for (const { members, weights } of Object.values(ALTERNATIVES)) {
    expect(sum(weights)).toBeCloseTo(1, 12);
    for (const { logFactors } of members) expect(mean(logFactors.map(Math.exp))).toBeCloseTo(1, 12);
  }
});

test.each([
  ['skewed', (random) => Math.exp(3 * random.normal())],
  ['tied', (random) => random.poisson(0.5)],
])('ranks of %s values are uniform and independent, long after the sample is full', (name, draw) => {
  const sample = rankSampleOf();
  const bins = rowsOf(BINS * 2000, name, (random) => rankAndAdd(sample, draw(random), random));
  const counts = new Float64Array(BINS);
  for (const bin of bins) counts[bin]++;
  expect(sum(counts.map((count) => (count - 2000) ** 2 / 2000))).toBeLessThan(BINS + 4 * Math.sqrt(2 * BINS));

  const blocks = Array.from({ length: BINS }, (_, block) =>
    sum(bins.slice(2000 * block, 2000 * (block + 1)).map((bin) => NORMAL_SCORES[bin])),
  );
  expect(Math.abs(variance(blocks) / 2000 - 1)).toBeLessThan(4 * Math.sqrt(2 / BINS));
});

const splitOf = (shape) =>
  bestSplit(Float64Array.from(rowsOf(200, 1, (random, row) => shape(row) + random.normal())), 8, 198, true);

test('a split tells a step from a bend, and places both', () => {
  expect(splitOf((row) => (row < 120 ? 0 : 4))).toMatchObject({ form: 'step', start: 120 });
  expect(splitOf((row) => Math.max(row - 120, 0))).toMatchObject({ form: 'bend', start: expect.closeTo(120, -1) });
});

test.each([
  ['a level', () => 0],
  ['a line', (row) => row / 10],
  ['an arc', (row) => 5 * Math.sin(row / 50)],
])('%s has no split', (_, shape) => expect(splitOf(shape).logBayesFactor).toBeLessThan(5));

test.each([10, 1e9])("a tail's peaks are the highest of its latest maxima, among %i possible values", (kinds) => {
  const random = new Random(kinds);
  const tail = startTail();
  for (let row = 0; row < 3000; row++) {
    addToTail(tail, random.integer(kinds) - Math.floor(row / 700), 2);
    expect([...tail.peaks]).toEqual(tail.maxima.toSorted((a, b) => b - a).slice(0, tail.peaks.length));
  }
  expect(tail.peaks).toHaveLength(17);
});
