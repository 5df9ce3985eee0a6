import type { Columns } from '../../src/numerics/columns.js';
import { median } from '../../src/numerics/quantiles.js';
import { eventsOf, simulated } from '../data.js';
import { scenarioNamed } from '../detection-cases.js';
import { count, markdownRow, markdownTable, seedsUpTo } from '../report.js';
import { type Job, runJob } from './python.js';
import { medianRun, REPEATS, rounded, seconds, type Time, timed } from '../timing.js';

/** By the names that `run_detectors.py` gives them. */
export const DETECTION_PEERS = ['ADWIN', 'Page–Hinkley', 'FOCuS'];

export interface DetectionSettings {
  readonly rows: number;
  readonly seeds: number;
  readonly seed: number;
}

interface Run {
  readonly alarms: number[];
  readonly time: Time;
}

const JOB: Job = { script: 'run_detectors.py', requirements: 'requirements.txt' };
const [BEFORE, AFTER] = [5000, 1000];

/** The peers' thresholds assume unit variance, so each stream is divided by its true standard deviation. */
const QUIET = [
  { title: 'independent', scenario: 'steady', deviation: 1 },
  { title: 'AR 0.9', scenario: 'autocorrelated', deviation: 1 / Math.sqrt(1 - 0.9 ** 2) },
  { title: 'heavy tails', scenario: 'heavy-tails', deviation: Math.sqrt(3) },
];

const CHANGES: Record<string, (value: number) => number> = {
  '+0.5σ': (value) => value + 0.5,
  '+1σ': (value) => value + 1,
  'variance × 2': (value) => value * Math.SQRT2,
};

const streamOf = (scenario: string, seed: number, rows: number): Float64Array =>
  simulated(scenarioNamed(scenario), seed, rows).value;

function runOurs(streams: Columns): Run[] {
  return streams.map((value) =>
    timed(() => ({
      alarms: eventsOf({ value }, {}).flatMap((event) =>
        event.type === 'alert' && event.kind === 'change' ? event.row : [],
      ),
    })),
  );
}

/** A miss counts as longer than any delay. */
function medianDelay(runs: readonly Run[]): string {
  const delays = runs.map(({ alarms }) => (alarms.find((row) => row >= BEFORE) ?? Number.MAX_VALUE) - BEFORE);
  const [middle, missed] = [median(delays), delays.filter((delay) => delay >= AFTER).length];
  return (middle < AFTER ? count(middle) : `> ${count(AFTER)}`) + (missed > 0 ? ` (${missed} missed)` : '');
}

export function compareDetection(peers: readonly string[], { rows, seeds, seed }: DetectionSettings): void {
  if (peers.length === 0) return;
  const quiet = QUIET.map(({ scenario, deviation }) =>
    streamOf(scenario, seed, rows).map((value) => value / deviation),
  );
  const noise = seedsUpTo(seeds).map((offset) => streamOf('steady', seed + offset, BEFORE + AFTER));
  const changed = Object.values(CHANGES).map((change) =>
    noise.map((values) => values.map((value, row) => (row < BEFORE ? value : change(value)))),
  );
  console.log(
    `\nDetection on one column, each detector at its defaults. Speed is the median of ${REPEATS} runs on`,
    `${count(rows)} independent rows, and the ratio is evmon's speed over the peer's. False alarms are counted in as`,
    `many rows. Delays are medians, in rows, over ${seeds} streams that change after ${count(BEFORE)} rows.\n`,
  );
  const header = ['Detector', 'Seconds', 'Rows a second', 'Ratio'];
  const falseAlarms = QUIET.map(({ title }) => `False alarms: ${title}`);
  console.log(markdownTable([...header, ...falseAlarms, ...Object.keys(CHANGES).map((name) => `Delay: ${name}`)], []));

  function measure(name: string, run: (streams: Columns) => Run[], ours?: Time): Time {
    const independent = medianRun(run(new Array<Float64Array>(REPEATS).fill(quiet[0])));
    const { time } = independent;
    console.log(
      markdownRow([
        name,
        seconds(time),
        rounded(rows / time.processor),
        ours ? rounded(time.processor / ours.processor) : '',
        ...[independent, ...run(quiet.slice(1))].map(({ alarms }) => count(alarms.length)),
        ...changed.map((streams) => medianDelay(run(streams))),
      ]),
    );
    return time;
  }

  const ours = measure('evmon', runOurs);
  for (const detector of peers) measure(detector, (streams) => runJob<Run[]>(JOB, { detector }, streams), ours);
}
