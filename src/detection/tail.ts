/** Rows come in clusters, so only each block's largest value counts. */
const BLOCK_ROWS = 16;
const BLOCKS = 512;
const MOST_PEAKS = 16;
const FEWEST_BLOCKS = 6;

/** What a series' largest values have been, and so how surprising a larger one is. It outlives restarts. */
export interface Tail {
  /** The latest blocks' maxima, oldest overwritten first. */
  readonly maxima: number[];
  blocks: number;
  /** The block under way. */
  rows: number;
  largest: number;
  /** The `peaks` highest maxima exceed `floor` by `excess` in all. */
  floor: number;
  excess: number;
  peaks: number;
}

export function startTail(): Tail {
  return { maxima: [], blocks: 0, rows: 0, largest: -Infinity, floor: Infinity, excess: 0, peaks: 0 };
}

/**
 * −log of the chance that one row reaches `value`, or 0 for an unremarkable one. Excesses over the floor are taken
 * to be exponential, with their unknown mean integrated out.
 */
export function tailSurprise({ maxima, floor, excess, peaks }: Tail, value: number): number {
  if (!(value > floor)) return 0;
  // After a constant history there is no scale to judge by, and a new value is merely a record.
  const beyond = excess > 0 ? peaks * Math.log1p((value - floor) / excess) : Math.log(peaks);
  return Math.log((maxima.length * BLOCK_ROWS) / peaks) + beyond;
}

export function addToTail(tail: Tail, value: number): void {
  if (value > tail.largest) tail.largest = value;
  if (Number.isNaN(value) || ++tail.rows < BLOCK_ROWS) return;
  const { maxima, largest } = tail;
  const place = tail.blocks++ % BLOCKS;
  const unchanged = largest < tail.floor && maxima.length > 4 * MOST_PEAKS && !(maxima[place] >= tail.floor);
  maxima[place] = largest;
  tail.rows = 0;
  tail.largest = -Infinity;
  if (unchanged || maxima.length < FEWEST_BLOCKS) return;
  const sorted = Float64Array.from(maxima).sort();
  tail.peaks = Math.min(MOST_PEAKS, maxima.length >> 1);
  tail.floor = sorted[sorted.length - 1 - tail.peaks];
  tail.excess = sorted.subarray(-tail.peaks).reduce((total, peak) => total + (peak - tail.floor), 0);
}
