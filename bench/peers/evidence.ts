import { estimate, type Problem } from '../accuracy-cases.js';
import { count, markdownRow, markdownTable } from '../report.js';
import { repeated, rounded, seconds, type Time } from '../timing.js';
import { columnsOf, type ModelName, pointOf, PROBLEMS } from './problems.js';
import { type Job, runJob } from './python.js';
import { type Attempt, runAtGrowingSizes, finishedOf, longestOf, type Outcome } from './sizes.js';

export interface EvidencePeer extends Job {
  readonly name: string;
  /** How many times faster than this peer the product aims to be. */
  readonly target: number;
}

export const EVIDENCE_PEERS: readonly EvidencePeer[] = [
  { name: 'dynesty', script: 'run_dynesty.py', requirements: 'requirements.txt', target: 100 },
  { name: 'particles', script: 'run_particles.py', requirements: 'requirements-particles.txt', target: 10 },
  { name: 'BlackJAX', script: 'run_blackjax.py', requirements: 'requirements.txt', target: 10 },
];

export interface EvidenceSettings {
  readonly rows: number;
  /** Processor seconds for one run of a peer. */
  readonly limit: number;
  readonly seed: number;
}

/** A peer that cannot finish is run this far past the target, so that its lower bound is clear of timing noise. */
const MARGIN = 1.5;
/** The peers' compiling is left out, and the median of this many runs leaves out ours. */
const REPEATS = 9;

function remembered<Value>(make: (rows: number) => Value): (rows: number) => Value {
  const made = new Map<number, Value>();
  return (rows) => made.get(rows) ?? made.set(rows, make(rows)).get(rows)!;
}

function nats(error: number): string {
  return Math.abs(error) < 0.001 ? '< 0.001' : (error < 0 ? '−' : '+') + Math.abs(error).toFixed(3);
}

function describe(attempt: Attempt): string {
  const size = `${count(attempt.rows)} rows`;
  if (attempt.status === 'failed') return `failed on ${size} (${attempt.reason})`;
  return `${attempt.status} on ${size} after ${rounded(attempt.time.processor)} s`;
}

function compareModel(model: ModelName, peers: readonly EvidencePeer[], settings: EvidenceSettings): void {
  const { rows, limit, seed } = settings;
  const problemOf = remembered((size): Problem => PROBLEMS[model](seed, size));
  const oursOn = remembered((size): { error: number; time: Time } => {
    const problem = problemOf(size);
    const run = (): { error: number } => ({ error: estimate(problem, { seed }).logEvidence - problem.truth });
    return repeated(run, REPEATS);
  });
  const full = oursOn(rows);
  console.log(markdownRow([model, 'none', count(rows), '', '', '', seconds(full.time), nats(full.error), '', '']));

  for (const peer of peers) {
    const run = (size: number, allowed: number): Attempt => {
      const problem = problemOf(size);
      const request = { model, seed, seconds: allowed, point: pointOf(problem) };
      const attempt = { rows: size, ...runJob<Outcome>(peer, request, columnsOf(problem)) };
      const error = attempt.status === 'finished' ? `, error ${nats(attempt.logEvidence - problem.truth)}` : '';
      console.error(`  ${model}: ${peer.name} ${describe(attempt)}${error}`);
      return attempt;
    };
    const attempts = runAtGrowingSizes(run, { rows, limit, decisive: MARGIN * peer.target * full.time.processor });
    const largest = finishedOf(attempts).at(-1);
    let measured = new Array<string>(7).fill('–');
    if (largest) {
      const ours = oursOn(largest.rows);
      measured = [
        count(largest.rows),
        seconds(largest.time),
        largest.compiling.processor.toFixed(1),
        nats(largest.logEvidence - problemOf(largest.rows).truth),
        seconds(ours.time),
        nats(ours.error),
        rounded(largest.time.processor / ours.time.processor),
      ];
    }
    console.log(markdownRow([model, peer.name, ...measured, ratioAtFullSize(attempts, rows, full.time)]));
  }
}

/** Measured if the peer finished. Otherwise a lower bound, on the ground that more rows never take it less time. */
function ratioAtFullSize(attempts: readonly Attempt[], rows: number, ours: Time): string {
  const last = attempts[attempts.length - 1];
  if (last.status === 'finished' && last.rows === rows) return rounded(last.time.processor / ours.processor);
  const notes = attempts.filter(({ status }) => status !== 'finished').map(describe);
  if (last.status === 'finished') notes.push('more rows not tried, as they looked set to pass the limit');
  const longest = longestOf(attempts);
  return `${longest > 0 ? `≥ ${rounded(longest / ours.processor)}` : 'unknown'}; not finished: ${notes.join('; ')}`;
}

export function compareEvidence(
  peersOf: (model: ModelName) => readonly EvidencePeer[],
  settings: EvidenceSettings,
): void {
  const models = (Object.keys(PROBLEMS) as ModelName[]).filter((model) => peersOf(model).length > 0);
  if (models.length === 0) return;
  const full = `${count(settings.rows)} rows`;
  console.log(
    `\nLog evidence on seed ${settings.seed}, at the largest size that each peer finished in ${rounded(settings.limit)} s.`,
    `Errors are in nats. Ratios are the peer's time, less compiling, over evmon's median of ${REPEATS} runs.`,
    `"≥" is the longest that the peer ran, on any size, over evmon's time on ${full}.\n`,
  );
  const header = ['Model', 'Peer', 'Rows', 'Peer s', 'Compiling s', 'Peer error', 'evmon s', 'evmon error', 'Ratio'];
  console.log(markdownTable([...header, `Ratio at ${full}`], []));
  for (const model of models) compareModel(model, peersOf(model), settings);
}
