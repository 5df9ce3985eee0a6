import { expect, test } from 'vitest';
import { ALTERNATIVES, BINS, NORMAL_SCORES, scoreBin } from '../../src/detection/alternatives.js';
import { rankAndAdd, rankSampleOf } from '../../src/numerics/rank-sample.js';
import { mean, sum, variance } from '../../src/numerics/statistics.js';
import { rowsOf } from '../streams.js';

test("every alternative's Bayes factor on ranks has mean 1 under no change, which is what bounds false alarms", () => {
  for (const { members, weights } of [
    ALTERNATIVES.column,
    ALTERNATIVES.shifts,
    ALTERNATIVES.shares,
    ALTERNATIVES.rises,
  ]) {
    expect(sum(weights)).toBeCloseTo(1, 12);
    for (const { logFactors } of members) expect(mean(logFactors.map(Math.exp))).toBeCloseTo(1, 12);
  }
});

test.each(['scores', 'variance', 'recurrent', 'memory'])(
  'the factors of %s have a mean of at most 1 on normal scores',
  (name) => {
    const bins = Array.from({ length: 16_001 }, (_, index) => index / 1000 - 8).map((z) => [
      scoreBin(z),
      Math.exp((-z * z) / 2),
    ]);
    expect(ALTERNATIVES[name].members).not.toHaveLength(0);
    for (const { logFactors } of ALTERNATIVES[name].members) {
      const average =
        sum(bins.map(([bin, weight]) => weight * Math.exp(logFactors[bin]))) / sum(bins.map(([, weight]) => weight));
      expect(average).toBeLessThan(1.001);
      expect(average).toBeGreaterThan(0.98);
    }
  },
);

test.each([
  ['skewed', (random) => Math.exp(3 * random.normal())],
  ['tied', (random) => random.poisson(0.5)],
])('ranks of %s values are uniform and independent, long after the sample is full', (name, draw) => {
  const sample = rankSampleOf();
  const bins = rowsOf(BINS * 2000, name, (random) => Math.floor(BINS * rankAndAdd(sample, draw(random), 1024, random)));
  const counts = new Float64Array(BINS);
  for (const bin of bins) counts[bin]++;
  expect(sum(counts.map((count) => (count - 2000) ** 2 / 2000))).toBeLessThan(BINS + 4 * Math.sqrt(2 * BINS));

  const blocks = Array.from({ length: BINS }, (_, block) =>
    sum(bins.slice(2000 * block, 2000 * (block + 1)).map((bin) => NORMAL_SCORES[bin])),
  );
  expect(Math.abs(variance(blocks) / 2000 - 1)).toBeLessThan(4 * Math.sqrt(2 / BINS));
});
