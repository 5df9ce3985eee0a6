import type { Random } from '../numerics/random.js';
import { BINS } from './alternatives.js';

export const SAMPLE_SIZE = 1024;

/** A bounded sample of a series' past, in ascending order. */
export interface RankSample {
  values: Float64Array;
  length: number;
}

/** From values without NaN. */
export function rankSampleOf(values: Float64Array = new Float64Array(0)): RankSample {
  const kept = values.slice(-SAMPLE_SIZE).sort();
  return { values: kept, length: kept.length };
}

/** How many of the values are below `value` or, if `orEqual`, not above it. */
function countBelow({ values, length }: RankSample, value: number, orEqual: boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < value || (orEqual && values[middle] === value)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Returns the bin of a value's rank in the sample, with ties broken at random, and adds the value. A full sample then
 * loses one member at random, possibly the new one. That choice, unlike dropping the oldest, leaves the ranks of
 * independent draws from any one distribution exactly independent and uniform.
 */
export function rankAndAdd(sample: RankSample, value: number, random: Random): number {
  const { length } = sample;
  const place = countBelow(sample, value, false);
  const ties = place < length && sample.values[place] === value ? countBelow(sample, value, true) - place : 0;
  const bin = Math.floor((BINS * (place + random.uniform() * (ties + 1))) / (length + 1));

  if (length < SAMPLE_SIZE) {
    if (length === sample.values.length) {
      const grown = new Float64Array(Math.min(2 * length + 32, SAMPLE_SIZE));
      grown.set(sample.values);
      sample.values = grown;
    }
    sample.values.copyWithin(place + 1, place, sample.length++)[place] = value;
    return bin;
  }
  const evicted = random.integer(length + 1);
  if (evicted < place) sample.values.copyWithin(evicted, evicted + 1, place)[place - 1] = value;
  else if (evicted < length) sample.values.copyWithin(place + 1, place, evicted)[place] = value;
  return bin;
}

/** The bin of each value's rank among them all, with ties broken at random. */
export function binsAmong(values: Float64Array, random: Random): Uint8Array {
  const sample = { values: values.slice().sort(), length: values.length };
  return Uint8Array.from(values, (value) => {
    const below = countBelow(sample, value, false);
    return (BINS * (below + random.uniform() * (countBelow(sample, value, true) - below))) / values.length;
  });
}
