import { type Alternative, MISSING } from './alternatives.js';

const SHORTEST_BLOCK = 4;
const FEWEST_BLOCKS = 4;
/** Wandering is believed only beyond this many standard errors, so that an independent series loses nothing. */
const SIGNIFICANT = 3;

/**
 * How many times more a series' past evidence for an alternative varied, over stretches of up to `run` rows, than it
 * would have with independent rows. Real streams wander, and dividing their evidence by this keeps its meaning.
 */
export function wanderOf(bins: Uint8Array, alternative: Alternative, run: number): number {
  const sums = new Float64Array(bins.length + 1);
  let count = 0;
  for (const bin of bins) {
    if (bin !== MISSING) sums[count + 1] = sums[count++] + alternative.logFactors[bin] - alternative.mean;
  }
  let largest = 1;
  for (let block = Math.min(run, Math.floor(count / FEWEST_BLOCKS)); block >= SHORTEST_BLOCK; block >>= 1) {
    let squares = 0;
    for (let end = block; end <= count; end++) squares += (sums[end] - sums[end - block]) ** 2;
    const ratio = squares / ((count - block + 1) * block * alternative.variance);
    if (Math.log(ratio) > SIGNIFICANT * Math.sqrt((4 * block) / (3 * count))) largest = Math.max(largest, ratio);
  }
  return largest;
}
