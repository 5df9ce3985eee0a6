import { setTimeout } from 'node:timers/promises';

/** Timers overflow beyond about 24 days. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** Waits, but no longer than until `signal` is aborted. */
export async function sleep(milliseconds: number, signal: AbortSignal): Promise<void> {
  try {
    await setTimeout(Math.min(milliseconds, LONGEST_TIMER), undefined, { signal });
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

/** How long to wait after a failure that follows `earlierFailures` others. */
export function backOff(earlierFailures: number, longest: number): number {
  return Math.min(250 * 2 ** earlierFailures, longest);
}

/** What `promise` gives, or undefined if it takes too long. */
export async function within<Result>(milliseconds: number, promise: Promise<Result>): Promise<Result | undefined> {
  const done = new AbortController();
  try {
    return await Promise.race([promise, sleep(milliseconds, done.signal).then(() => undefined)]);
  } finally {
    done.abort();
  }
}
