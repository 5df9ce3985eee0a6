import type { Random } from './random.js';

/** A bounded sample of a series' past, in ascending order. */
export interface RankSample {
  values: Float64Array;
  length: number;
}

/** From values without NaN. */
export function rankSampleOf(values: Float64Array = new Float64Array(0)): RankSample {
  const kept = values.slice().sort();
  return { values: kept, length: kept.length };
}

/** How many of the values are below `value`. The search has no branch for the processor to guess wrongly. */
function countBelow({ values, length }: RankSample, value: number): number {
  if (length === 0) return 0;
  let low = 0;
  for (let span = length; span > 1; span -= span >> 1) low += (span >> 1) & -Number(values[low + (span >> 1)] < value);
  return low + Number(values[low] < value);
}

/** How many of the values equal `value`, given that `below` of them are smaller. */
function countTies({ values, length }: RankSample, value: number, below: number): number {
  if (below === length || values[below] !== value) return 0;
  if (below + 1 === length || values[below + 1] !== value) return 1;
  let last = below;
  for (let span = length - below; span > 1; span -= span >> 1) {
    last += (span >> 1) & -Number(values[last + (span >> 1)] === value);
  }
  return last + 1 - below;
}

/**
 * Returns a value's rank in the sample, from 0 to 1, with ties broken at random, and adds the value. A full sample then
 * loses one member at random, possibly the new one. That choice, unlike dropping the oldest, leaves the ranks of
 * independent draws from any one distribution exactly independent and uniform.
 */
export function rankAndAdd(sample: RankSample, value: number, capacity: number, random: Random): number {
  const { length } = sample;
  const place = countBelow(sample, value);
  const ties = countTies(sample, value, place);
  const rank = (place + random.uniform() * (ties + 1)) / (length + 1);

  if (length < capacity) {
    if (length === sample.values.length) {
      const grown = new Float64Array(Math.min(Math.max(2 * length, 32), capacity));
      grown.set(sample.values);
      sample.values = grown;
    }
    sample.values.copyWithin(place + 1, place, sample.length++)[place] = value;
    return rank;
  }
  const evicted = random.integer(length + 1);
  if (evicted < place) sample.values.copyWithin(evicted, evicted + 1, place)[place - 1] = value;
  else if (evicted < length) sample.values.copyWithin(place + 1, place, evicted)[place] = value;
  return rank;
}

/** The width of the stretch around a value that holds `reach` of the sample on either side: about 1 / its density. */
export function spacingAt(sample: RankSample, value: number, reach: number): number {
  const [below, last] = [countBelow(sample, value), sample.length - 1];
  // A value that is not in the sample lies in a gap that is twice the usual, on average.
  const above = below + reach - Number(sample.values[below] !== value);
  return (
    Math.max(sample.values[Math.min(above, last)], value) - Math.min(sample.values[Math.max(below - reach, 0)], value)
  );
}

/** The middle of a value's rank in the sample, from 0 to 1. */
export function midRank(sample: RankSample, value: number): number {
  const below = countBelow(sample, value);
  return (below + (countTies(sample, value, below) + 1) / 2) / (sample.length + 1);
}
