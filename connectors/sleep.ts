import { setTimeout } from 'node:timers/promises';
import { firstValueFrom, from, timeout } from 'rxjs';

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
export function backOffDelay(earlierFailures: number, longest: number): number {
  return Math.min(250 * 2 ** earlierFailures, longest);
}

/** What `promise` gives, or undefined if it takes too long. */
export function within<Result>(milliseconds: number, promise: Promise<Result>): Promise<Result | undefined> {
  return firstValueFrom(from(promise).pipe(timeout({ first: milliseconds, with: () => [undefined] })));
}

/** A controller that is also aborted when `signal` is. */
export function linkedController(signal: AbortSignal): AbortController {
  const controller = new AbortController();
  signal.addEventListener('abort', () => controller.abort(), { signal: controller.signal });
  if (signal.aborted) controller.abort();
  return controller;
}
