import type { ResolvedOptions } from '../../monitor/options.js';
import { type Settled, settingOf, type Stream } from '../../monitor/stream.js';
import { detector } from '../detector.js';

/** All that is kept of a version 1 detector. Rows are numbered within the key. */
export interface FormerDetector {
  readonly segmentStart: number;
  /** The first rows of the latest segments, the current one's included. It is empty before the first change. */
  readonly breaks: number[];
  /** How many rows had been read when the last change was reported, or 0. */
  readonly alerted: number;
  /** The first row that was never examined. It is behind the stream while a segment waits for its warm-up. */
  readonly frontier: number;
  /** The first and last rows of the latest outliers. `reported` is also set if a change accounted for them. */
  readonly burst: { readonly start: number; readonly last: number; readonly reported: boolean } | null;
}

/**
 * Gives a stream of version 1 its detector. It is called once for each key whose columns are settled, in the thread
 * that will run the key. All of the stream has been restored but `run.detector`, which is that of a new run.
 */
export function rebuildDetector(
  stream: Stream & { readonly settled: Settled },
  former: FormerDetector,
  options: ResolvedOptions,
  stored: unknown,
): Stream {
  const { settled, rows } = stream;
  const run = {
    ...settled.run,
    detector: detector.read(stored, { setting: settingOf(settled, options), rows }, former),
  };
  return { ...stream, settled: { ...settled, run } };
}
