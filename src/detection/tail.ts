import { clamp } from '../numerics/statistics.js';

/** Extremes come in clusters, so only each block's largest value counts. */
const BLOCKS = 256;
const MOST_PEAKS = 16;
const FEWEST_BLOCKS = 6;
/** A value need not be a record if it is this many times as far out as the third highest peak. */
const OUTSTANDING = 2;
/** In mean deviations. So near a value passes no threshold, and sparing it the peaks keeps a wide stream in the cache. */
const ORDINARY = 2.5;
/** Capping an extreme value's pull, in mean deviations, keeps it from blunting the tests for thousands of rows. */
const LONGEST_PULL = 20;

/** What a series' largest values have been, and so how surprising a larger one is. It outlives restarts. */
export interface Tail {
  /** The latest blocks' maxima, oldest overwritten first. */
  readonly maxima: number[];
  /** The highest of them, in descending order. Empty until there are enough. */
  peaks: Float64Array;
  blocks: number;
  /** The block under way. */
  rows: number;
  largest: number;
  /** Running means of the values and of their distances from that mean, over about the same rows. */
  centre: number;
  deviation: number;
}

export function startTail(): Tail {
  return { maxima: [], peaks: new Float64Array(0), blocks: 0, rows: 0, largest: -Infinity, centre: 0, deviation: 0 };
}

/** The tail remembers a twenty-fourth of the false-alarm budget: about 4,000 rows by default. */
export function blockRowsFor(falseAlarmEvery: number): number {
  return clamp(Math.round(falseAlarmEvery / (24 * BLOCKS)), 2, 4096);
}

/**
 * −log of the chance of a value were the series normal, or 0 if the value is no record for this series. Heavy tails
 * pass the first test often, and slow wandering the second, but little that is normal passes both.
 */
export function recordSurprise(tail: Tail, value: number): number {
  const { centre, deviation } = tail;
  if (value - centre < ORDINARY * deviation) return 0;
  const { peaks } = tail;
  if (peaks.length === 0 || !(value > peaks[2])) return 0;
  const isRecord = value > peaks[0] || value - centre > OUTSTANDING * (peaks[2] - centre);
  // After a constant history there is no scale, and a new value is worth no more than its rank.
  return isRecord && deviation > 0 ? ((value - centre) / deviation) ** 2 / Math.PI : 0;
}

/** −log of the chance that one row reaches `value`, were the peaks' excesses exponential with an unknown mean. */
export function tailSurprise({ maxima, peaks }: Tail, value: number, blockRows: number): number {
  const count = peaks.length - 1;
  const floor = peaks[count];
  const excess = peaks.reduce((total, peak) => total + (peak - floor), 0);
  if (!(value > floor && excess > 0)) return 0;
  return Math.log((maxima.length * blockRows) / count) + count * Math.log1p((value - floor) / excess);
}

/** Puts `value` in its place among the descending `peaks`, if it beats the last of them. */
function promote(peaks: Float64Array, value: number): void {
  let place = peaks.length - 1;
  if (!(value > peaks[place])) return;
  for (; place > 0 && peaks[place - 1] < value; place--) peaks[place] = peaks[place - 1];
  peaks[place] = value;
}

/** Takes `value` out of the peaks, and fills their last place with the highest of the maxima that they lack. */
function demote({ peaks, maxima }: Tail, value: number): void {
  const last = peaks.length - 1;
  for (let place = peaks.indexOf(value); place < last; place++) peaks[place] = peaks[place + 1];
  const floor = peaks[last - 1];
  let [reaching, next] = [0, -Infinity];
  for (let index = 0; index < maxima.length; index++) {
    if (maxima[index] >= floor) reaching++;
    else if (maxima[index] > next) next = maxima[index];
  }
  peaks[last] = reaching > last ? floor : next;
}

function closeBlock(tail: Tail): void {
  const { maxima, peaks, largest } = tail;
  const place = tail.blocks++ % BLOCKS;
  if (place < maxima.length && maxima[place] >= peaks[MOST_PEAKS]) {
    const leaving = maxima[place];
    maxima[place] = -Infinity;
    demote(tail, leaving);
  }
  maxima[place] = largest;
  tail.rows = 0;
  tail.largest = -Infinity;
  if (maxima.length < FEWEST_BLOCKS) return;
  const count = Math.min(MOST_PEAKS, maxima.length >> 1) + 1;
  if (count === peaks.length) return promote(peaks, largest);
  tail.peaks = new Float64Array(count).fill(-Infinity);
  for (const value of maxima) promote(tail.peaks, value);
}

export function addToTail(tail: Tail, value: number, blockRows: number): void {
  if (Number.isNaN(value)) return;
  const rate = 1 / (Math.min(tail.blocks, BLOCKS) * blockRows + tail.rows + 1);
  const reach = tail.blocks >= FEWEST_BLOCKS && tail.deviation > 0 ? LONGEST_PULL * tail.deviation : Infinity;
  const error = clamp(value - tail.centre, -reach, reach);
  tail.centre += rate * error;
  tail.deviation += rate * ((rate < 1 ? Math.abs(error) : 0) - tail.deviation);
  if (value > tail.largest) tail.largest = value;
  if (++tail.rows >= blockRows) closeBlock(tail);
}
