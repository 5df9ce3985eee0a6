import { median } from '../numerics/quantiles.js';
import { present } from '../numerics/statistics.js';
import { type Family, NORMAL_SCORES } from './alternatives.js';
import { isLevel } from './baseline.js';
import { binsOf, type Channel, RANK_MEMORY } from './channel.js';
import { type Account, locate, LONGEST_RUN, wanderBefore } from './locate.js';
import type { Jump } from './outliers.js';
import { prominence, stepSizes } from './habit.js';
import { type Scene, SHORTEST_LEAD } from './signal.js';
import type { Split } from './split-evidence.js';
import { INSISTING, splitOfRanks, splitOfValues, startOfSpread } from './splits.js';
import { adjustedValues, isMeasurement, type Track } from './track.js';

/** A disturbance shorter than this is a burst of outliers, not a change. */
export const SHORTEST_RUN = 20;
/** Scattered outliers look like a wider spread for a while, so that takes longer to believe. */
const SHORTEST_WILD_RUN = 40;
/** Ended disturbances that lead a lasting change by these margins, in nats, hold it back and rule it out. */
const FADING = 2;
const FADED = 10;
/** The support that a change needs against trend and autocorrelation, once the ranks have shown it. */
const CONFIRMING = 2;

/** A change that is still in doubt at this age is left for the baseline to learn. */
const PATIENCE = 128;
/** In nats; see `handicapOf`. */
const HANDICAP_STEP = 3;
const MOST_BREAKS_COUNTED = 3;

/** A lasting change, before it is explained. */
export interface Change {
  readonly start: number;
  readonly logBayesFactor: number;
  readonly family: Family | 'trend';
}

/** `passing`: it is over. `normal`: the baseline should have foreseen it. */
export type Verdict = Change | 'wait' | 'passing' | 'normal';

/** Whether the newest values still stand at least half as far from those before `start` as the ones in between. */
function persists(track: Track, { recent, segmentStart, end }: Scene, start: number): boolean {
  const before = median(present(adjustedValues(track, recent, Math.max(segmentStart, start - SHORTEST_RUN), start)));
  const after = present(adjustedValues(track, recent, start, end));
  return (
    after.length >= SHORTEST_RUN &&
    (median(after.subarray(-5)) - before) / (median(after.subarray(0, after.length >> 1)) - before) > 0.5
  );
}

/** The change's prominence in each view of the series that could show it. */
function prominencesOf(channel: Channel, track: Track | null, scene: Scene, { start, family }: Change): number[] {
  const from = Math.max(scene.end - RANK_MEMORY, 0);
  const breaks = scene.breaks.filter((row) => row > from).map((row) => row - from);
  const values =
    track && track.kind !== 'category'
      ? adjustedValues(track, scene.recent, from, scene.end)
      : Float64Array.from(binsOf(channel, from, scene.end), (bin) => NORMAL_SCORES[bin] ?? NaN);
  const views = family === 'spread' ? [stepSizes(values)] : family === 'shape' ? [values, stepSizes(values)] : [values];
  return views.map((view) => prominence(view, start - from, breaks));
}

/** Whether a change is out of the ordinary for its series. That of a calm series always is. */
function standsOut(channel: Channel, track: Track | null, scene: Scene, change: Change, threshold: number): boolean {
  const restless = prominencesOf(channel, track, scene, change).filter(Number.isFinite);
  // Where the models' surprise comes in waves, they lack something, and its rises mean little.
  if (restless.length > 0 && track?.kind === 'surprise') return false;
  return restless.length === 0 || Math.max(...restless) ** 2 / 2 > threshold;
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

  const logBayesFactor = account.logBayesFactor / wanderBefore(channel, alternative, start, scene.end);
  if (logBayesFactor < threshold) return scene.end - start > LONGEST_RUN / 2 ? 'normal' : 'wait';
  const change = { start, logBayesFactor, family: alternative.family };
  const doubtful = scene.end - start > PATIENCE ? 'normal' : 'wait';
  if (!standsOut(channel, track, scene, change, threshold)) return doubtful;
  if (!track || !isMeasurement(track)) return change;
  if (!isConfirmed(track, scene, account, threshold)) return doubtful;
  const placed = placedByValues(track, scene, change, account);
  return scene.end - placed.start < shortest ? 'wait' : placed;
}

/**
 * Ranks against a level that has long held need only not be a trend. Ranks against a fitted course also show that
 * fit's errors, so there the comparison of accounts must carry the alert by itself.
 */
function isConfirmed(track: Track, scene: Scene, account: Account, threshold: number): boolean {
  const level = isLevel(track.baseline);
  const { family } = account.alternative;
  const established = level && 10 * account.run < scene.end - scene.segmentStart;
  if (level && (family === 'shape' || (family === 'spread' && scene.end > LONGEST_RUN))) return true;
  if (!level && family === 'mean' && !supports(splitOfValues(track, scene, LONGEST_RUN), CONFIRMING)) return false;
  const needed = established ? CONFIRMING : level && family === 'spread' ? threshold / 2 : threshold;
  return supports(splitOfRanks(track, scene, account.start, family), needed);
}

function supports(split: Split | null, needed: number): split is Split {
  return split !== null && split.logBayesFactor > needed;
}

/** Ranks clip a large change, so the values themselves place it better. */
function placedByValues(track: Track, scene: Scene, change: Change, account: Account): Change {
  if (change.family === 'spread') return { ...change, start: startOfSpread(track, scene, change.start) };
  const split = change.family === 'mean' ? splitOfValues(track, scene, LONGEST_RUN / 2 + 2 * account.run) : null;
  if (
    !split ||
    split.logBayesFactor < account.logBayesFactor / 2 ||
    split.start < track.channel.since ||
    split.leadOver(change.start) < INSISTING
  )
    return change;
  return { ...change, start: split.start, family: split.form === 'bend' ? 'trend' : 'mean' };
}

/**
 * A young segment has few start rows to sum over, so a stream with no recent change gets a head start. Each recent
 * change takes a step of it away, and then more: a stream that keeps changing is probably just restless.
 */
function handicapOf({ breaks, end }: Scene): number {
  return HANDICAP_STEP * (Math.min(breaks.filter((row) => row > end - RANK_MEMORY).length, MOST_BREAKS_COUNTED) - 1);
}

/** Ranks say little in a young segment, where the values' own Bayes factor has to do the work. */
export function judgeValues(track: Track, scene: Scene, threshold: number): Verdict {
  const split = splitOfValues(track, scene, LONGEST_RUN);
  if (!supports(split, threshold + handicapOf(scene))) return 'normal';
  if (scene.end - split.start < SHORTEST_RUN) return 'wait';
  if (split.form === 'step' && isLevel(track.baseline) && !persists(track, scene, split.start)) return 'normal';
  // The normal likelihood overrates a few large values in a skewed series, which their ranks do not.
  if (isLevel(track.baseline) && !supports(splitOfRanks(track, scene, split.start, 'mean'), CONFIRMING))
    return 'normal';
  const change: Change = {
    start: split.start,
    logBayesFactor: split.logBayesFactor,
    family: split.form === 'bend' ? 'trend' : 'mean',
  };
  return standsOut(track.channel, track, scene, change, threshold) ? change : 'normal';
}

/**
 * In a strongly autocorrelated series a lasting step is one huge residual. The rows after it tell it from a spike.
 * A residual that is not beyond the budget by itself must leave the level further away than the series ever wanders.
 */
export function judgeJump(track: Track, scene: Scene, { row, size, surprise }: Jump, threshold: number): Verdict {
  const { recent, segmentStart, end } = scene;
  if (row < segmentStart + SHORTEST_LEAD) return 'normal';
  if (end - row < 4) return 'wait';
  const values = adjustedValues(track, recent, row, end);
  const kept = present(values).map((value) => 1 + (value - values[0]) / size);
  const moved = (rows: number): number =>
    (values[0] - median(present(adjustedValues(track, recent, row - rows, row)))) / size;
  if (!(moved(3) > 0.5 && moved(SHORTEST_LEAD) > 0.4 && median(kept.subarray(1, 4)) > 0.65)) return 'passing';
  if (end - row < SHORTEST_RUN) return 'wait';
  const [throughout, lately] = [median(kept), median(kept.subarray(-5))];
  if (!(throughout > 0.5 && lately > Math.max(0.35, throughout / 2)) || kept.length < SHORTEST_RUN / 2)
    return 'passing';

  const change: Change = { start: row, logBayesFactor: surprise, family: 'mean' };
  const [standing] = prominencesOf(track.channel, track, scene, change).map((each) => each ** 2 / 2);
  if (surprise > threshold) return change;
  return standing > threshold && standing < Infinity ? { ...change, logBayesFactor: standing } : 'normal';
}
