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
