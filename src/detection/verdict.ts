import { median, present } from '../numerics/statistics.js';
import { type Family, NORMAL_SCORES } from './alternatives.js';
import { isLevel, nextResidual, rewindBaseline, spikeLimit } from './baseline.js';
import type { Channel } from './channel.js';
import { type Account, locate, LONGEST_RUN, wanderBefore } from './locate.js';
import type { Jump } from './outliers.js';
import { binsAmong } from './rank-sample.js';
import type { Recent } from './signal.js';
import { bestSplit, type Split } from './split.js';
import { adjustedValues, firstFittedRow, isMeasurement, type Track } from './track.js';

const T = (name: string, value: number): number => Number(process.env[name] ?? value);
/** A disturbance shorter than this is a burst of outliers, not a change. */
export const SHORTEST_RUN = T('RUN', 20);
/** Scattered outliers look like a wider spread for a while, so that takes longer to believe. */
const SHORTEST_WILD_RUN = 40;
/** The rows that must come before a change. */
const SHORTEST_LEAD = 8;
/** Ended disturbances that lead a lasting change by these margins, in nats, hold it back and rule it out. */
const FADING = 2;
const FADED = 10;
/** The support that a change needs against trend and autocorrelation, once the ranks have shown it. */
const CONFIRMING = T('CONFIRM', 3);

/** A lasting change, before it is explained. */
export interface Change {
  readonly start: number;
  readonly logBayesFactor: number;
  readonly family: Family | 'trend';
}

/** `passing`: it is over. `normal`: the baseline should have foreseen it. */
export type Verdict = Change | 'wait' | 'passing' | 'normal';

export interface Scene {
  readonly recent: Recent;
  readonly segmentStart: number;
  /** One past the newest row. */
  readonly end: number;
}

/** Looks for a split from row `earliest` on, passing over missing values. `values` begin at row `from`. */
function splitOf(
  values: Float64Array,
  from: number,
  earliest: number,
  shortestRun: number,
  transform: (values: Float64Array) => Float64Array,
): Split | null {
  const rows = [...values.keys()].filter((index) => !Number.isNaN(values[index]));
  const first = Math.max(
    rows.findIndex((index) => from + index >= earliest),
    SHORTEST_LEAD,
  );
  if (first > rows.length - shortestRun) return null;
  const split = bestSplit(transform(present(values)), first, rows.length - shortestRun);
  return split.start < 0 ? null : { ...split, start: from + rows[split.start] };
}

/** Replaces each lone spike by the median of its neighbourhood. */
function withoutSpikes(values: Float64Array): Float64Array {
  const limit = spikeLimit(values);
  return values.map((value, index) => {
    const near = (offset: number): boolean => Math.abs(value - values[index + offset]) <= limit / 2;
    if (near(-1) && near(1)) return value;
    const centre = median(values.subarray(Math.max(index - 3, 0), index + 4));
    return Math.abs(value - centre) > limit ? centre : value;
  });
}

/** The best step or bend in a track's own values. */
function splitOfValues(track: Track, { recent, segmentStart, end }: Scene, rows: number): Split | null {
  const from = Math.max(segmentStart, end - rows);
  return splitOf(adjustedValues(track, recent, from, end), from, track.channel.since, 2, withoutSpikes);
}

/** The same in the normal scores of its residuals or of their sizes, where heavy tails cost no power. */
function splitOfRanks(
  track: Track,
  { recent, segmentStart, end }: Scene,
  { start, alternative }: Account,
): Split | null {
  const fitted = firstFittedRow(segmentStart, end);
  const values = adjustedValues(track, recent, fitted, end);
  const baseline = { ...track.baseline, features: track.baseline.features.slice() };
  // The features count rows from where the fit began, which may since have left the look-back.
  const position = baseline.features[1] - values.length;
  rewindBaseline(baseline, values);
  baseline.features[1] = position;
  const from = Math.max(fitted, start - Math.max(LONGEST_RUN / 2, 4 * (end - start)));
  const residuals = values.map((value) => nextResidual(baseline, value)).subarray(from - fitted);
  const scores = (series: Float64Array): Float64Array =>
    Float64Array.from(binsAmong(series, track.random), (bin) => NORMAL_SCORES[bin]);
  const sizes = (series: Float64Array): Float64Array => scores(series).map((score) => score * score);
  return splitOf(residuals, from, start - (end - start), 2, alternative.family === 'mean' ? scores : sizes);
}

/** Whether the newest values still stand at least half as far from those before `start` as the ones in between. */
function persists(track: Track, { recent, segmentStart, end }: Scene, start: number): boolean {
  const before = median(present(adjustedValues(track, recent, Math.max(segmentStart, start - SHORTEST_RUN), start)));
  const after = present(adjustedValues(track, recent, start, end));
  return (
    after.length >= SHORTEST_RUN &&
    (median(after.subarray(-5)) - before) / (median(after.subarray(0, after.length >> 1)) - before) > 0.5
  );
}

/** Judges a channel whose statistic has passed `threshold`, a log Bayes factor. */
export function judgeRanks(
  channel: Channel,
  track: Track | null,
  scene: Scene,
  threshold: number,
  wild: boolean,
): Verdict {
  const account = locate(channel, scene.end);
  const { start, run, alternative, fading } = account;
  if (fading > FADED || !(account.logBayesFactor > 0)) return 'passing';
  const shortest = wild && alternative.family !== 'mean' ? SHORTEST_WILD_RUN : SHORTEST_RUN;
  if (run < shortest || fading > FADING) return 'wait';
  if (start < scene.segmentStart + SHORTEST_LEAD) return 'normal';

  const logBayesFactor = account.logBayesFactor / wanderBefore(channel, alternative, start, scene.end) ** T('POWER', 1);
  if (logBayesFactor < threshold) return scene.end - start > LONGEST_RUN / 2 ? 'normal' : 'wait';
  const change = { start, logBayesFactor, family: alternative.family };
  if (!track || !isMeasurement(track) || alternative.family === 'shape') return change;

  const confirmation = splitOfRanks(track, scene, account);
  if (!confirmation || confirmation.logBayesFactor < CONFIRMING)
    return account.logBayesFactor > threshold + 10 ? 'normal' : 'wait';
  if (alternative.family !== 'mean') return change;
  // Ranks clip a large change, so the values themselves place it better.
  const split = splitOfValues(track, scene, LONGEST_RUN / 2 + 2 * run);
  if (!split || split.logBayesFactor < account.logBayesFactor + 5) return change;
  return { start: split.start, logBayesFactor, family: split.form === 'bend' ? 'trend' : 'mean' };
}

/** Ranks say little in a young segment, where the values' own Bayes factor has to do the work. */
export function judgeValues(track: Track, scene: Scene, threshold: number): Verdict {
  const split = splitOfValues(track, scene, LONGEST_RUN);
  if (!split || !(split.logBayesFactor > threshold + T('YOUNG', 0))) return 'normal';
  if (scene.end - split.start < SHORTEST_RUN) return 'wait';
  if (split.form === 'step' && isLevel(track.baseline) && !persists(track, scene, split.start)) return 'normal';
  return { start: split.start, logBayesFactor: split.logBayesFactor, family: split.form === 'bend' ? 'trend' : 'mean' };
}

/** In a strongly autocorrelated series a lasting step is one huge residual. The rows after it tell it from a spike. */
export function judgeJump(
  track: Track,
  { recent, segmentStart, end }: Scene,
  { row, size, surprise }: Jump,
): Change | null {
  if (row < segmentStart + SHORTEST_LEAD) return null;
  const values = adjustedValues(track, recent, row, end);
  const kept = present(values).map((value) => 1 + (value - values[0]) / size);
  const before = median(present(adjustedValues(track, recent, row - 3, row)));
  const stayed = [kept.subarray(1, 4), kept, kept.subarray(-5)].map(median);
  const lasting = stayed[0] > 0.65 && stayed[1] > 0.5 && stayed[2] > 0.35 && (values[0] - before) / size > 0.5;
  return lasting && kept.length >= SHORTEST_RUN / 2 ? { start: row, logBayesFactor: surprise, family: 'mean' } : null;
}
