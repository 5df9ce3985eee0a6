import type { Time } from '../timing.js';

/** What `evidence_job.py` replies. */
export type Outcome =
  | { readonly status: 'finished'; readonly logEvidence: number; readonly time: Time; readonly compiling: Time }
  | { readonly status: 'stopped'; readonly time: Time }
  | { readonly status: 'failed'; readonly reason: string };

export type Attempt = Outcome & { readonly rows: number };
export type Finished = Extract<Attempt, { status: 'finished' }>;

const SMALLEST = 100;

export const finishedOf = (attempts: readonly Attempt[]): Finished[] =>
  attempts.filter((attempt) => attempt.status === 'finished');

export const longestOf = (attempts: readonly Attempt[]): number =>
  Math.max(0, ...attempts.map((attempt) => (attempt.status === 'failed' ? 0 : attempt.time.processor)));

/**
 * Seconds for `rows`, if time keeps growing as it did between the last two sizes. Fixed costs make the true growth
 * steeper, so this errs towards giving the peer its chance. It chooses what to run, and is never reported.
 */
function predictedSeconds(attempts: readonly Attempt[], rows: number): number {
  const finished = finishedOf(attempts);
  if (finished.length < 2) return 0;
  const [before, last] = finished.slice(-2);
  const power = Math.log(last.time.processor / before.time.processor) / Math.log(last.rows / before.rows);
  return last.time.processor * (rows / last.rows) ** Math.min(1, power);
}

/**
 * Runs a peer on ten times more rows each time, until it reaches `rows`, or passes or looks set to pass the `limit`.
 * If it then has not yet run for the `decisive` seconds that settle the target, it is given that long on all the rows.
 */
export function runAtGrowingSizes(
  run: (rows: number, seconds: number) => Attempt,
  { rows, limit, decisive }: { rows: number; limit: number; decisive: number },
): Attempt[] {
  const attempts: Attempt[] = [];
  for (let size = Math.min(SMALLEST, rows); predictedSeconds(attempts, size) <= limit;) {
    const attempt = run(size, limit);
    attempts.push(attempt);
    if (attempt.status === 'stopped' || size === rows) return attempts;
    size = Math.min(10 * size, rows);
  }
  if (longestOf(attempts) < decisive) attempts.push(run(rows, Math.min(decisive, limit)));
  return attempts;
}
