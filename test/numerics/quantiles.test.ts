import { expect, test } from 'vitest';
import { quantileInPlace, quantileOfSorted } from '../../src/numerics/quantiles.js';
import { Random } from '../../src/numerics/random.js';

const SHAPES = {
  normal: (random) => random.normal(),
  tied: (random) => random.integer(4),
  ascending: (_, index) => index,
  peaked: (_, index) => -Math.abs(index - 500),
};

test('a quantile interpolates linearly between the order statistics', () => {
  expect([0, 0.25, 0.5, 1].map((share) => quantileOfSorted([1, 2, 4, 8], share))).toEqual([1, 1.75, 3, 8]);
});

test.each(Object.entries(SHAPES))('selection finds the quantiles that a sort does in %s values', (_, draw) => {
  const random = new Random(1);
  for (const length of [1, 2, 3, 10, 1001]) {
    const values = Float64Array.from({ length }, (_, index) => draw(random, index));
    for (const share of [0, 0.025, 0.5, 0.9, 1]) {
      expect(quantileInPlace(values.slice(), share)).toBeCloseTo(quantileOfSorted(values.toSorted(), share), 12);
    }
  }
});
