/** A series that the detector watches. */
export interface Signal {
  readonly name: string;
  /**
   * - `number`, `category`: a column
   * - `relation`: how far the target fell from what the models made of its inputs
   * - `surprise`: each row's negative log predictive density under the models
   */
  readonly kind: 'number' | 'category' | 'relation' | 'surprise';
}

/** The latest rows of every signal. Row r of the stream is at position r − `start`, and NaN is missing. */
export interface Recent {
  readonly start: number;
  readonly signals: readonly Float64Array[];
  /** Epoch milliseconds, or NaN. */
  readonly time: Float64Array;
}

/** How far back from the row in hand the detector may look. It holds three days of minutes, or two weeks of fives. */
export const LOOK_BACK = 4608;

export function rowsOf(recent: Recent, signal: number, from: number, to: number): Float64Array {
  return recent.signals[signal].subarray(from - recent.start, to - recent.start);
}

/** Where the detector stands when it judges a change. */
export interface Scene {
  readonly recent: Recent;
  readonly segmentStart: number;
  /** The first rows of the latest segments. */
  readonly breaks: readonly number[];
  /** One past the newest row. */
  readonly end: number;
}

/** The rows of a segment that must come before a change. */
export const SHORTEST_LEAD = 8;
