import { withTemporaries } from '../numerics/pool.js';
import { isLevel } from './baseline.js';
import { clearStatistics } from './channel.js';
import { addProbes } from './probes.js';
import type { Scene } from './signal.js';
import { type Detector, type DetectorSettings, shareBudget, type Source } from './state.js';
import { isMeasurement, refitTrack } from './track.js';
import { type Change, judgeJump, judgeRanks, judgeValues, SHORTEST_RUN } from './verdict.js';

/** Up to this age a segment is searched for a change in its values before each fit. */
const YOUNG_ROWS = 512;
const LONGEST_FIT_INTERVAL = 2048;
/** A fit is put off while a channel is this far towards its threshold, in the log. */
const SUSPICIOUS = 0.75;

export interface Candidate {
  readonly source: Source;
  readonly change: Change;
}

function thresholdOf({ channel }: Source, { falseAlarmEvery }: DetectorSettings): number {
  return Math.log(falseAlarmEvery / channel.share);
}

/** Refits the baselines, unless a young segment already holds a change that they would learn. */
export function refit(detector: Detector, scene: Scene, settings: DetectorSettings): Candidate | null {
  const { recent, segmentStart, end } = scene;
  const age = end - segmentStart;
  detector.nextFit =
    end + (age < YOUNG_ROWS ? Math.max(Math.floor(age / 5), 4) : Math.min(age >> 1, LONGEST_FIT_INTERVAL));
  let best: Candidate | null = null;
  for (const track of detector.tracks.filter(isMeasurement)) {
    const threshold = thresholdOf(track, settings);
    const verdict = age <= YOUNG_ROWS ? withTemporaries(() => judgeValues(track, scene, threshold)) : 'normal';
    if (typeof verdict === 'object') {
      if (!best || verdict.logBayesFactor > best.change.logBayesFactor) best = { source: track, change: verdict };
    } else if (verdict === 'wait') {
      detector.nextFit = end + 4;
    } else if (age <= YOUNG_ROWS || Math.log(track.channel.statistic) < SUSPICIOUS * threshold) {
      withTemporaries(() => refitTrack(track, recent, segmentStart, end));
    }
  }
  if (best) return best;
  addProbes(detector.probes, detector.tracks, recent, segmentStart, end, detector.random);
  shareBudget(detector);
  return null;
}

/**
 * The models' surprise moves whenever they learn, and with every cycle that they lack. It is trusted only once they
 * have settled, on columns that have no course over time.
 */
function trustsSurprise({ tracks, segmentStart, cursor }: Detector): boolean {
  return cursor - segmentStart > YOUNG_ROWS && tracks.every(({ baseline }) => isLevel(baseline));
}

/** Judges the channels that have taken the statistic over its threshold, strongest first. */
export function judgeTriggered(detector: Detector, scene: Scene, settings: DetectorSettings): Candidate | null {
  const weighted = ({ channel }: Source): number => channel.share * channel.statistic;
  const sources = [...detector.tracks, ...detector.probes].sort((a, b) => weighted(b) - weighted(a));
  const { burst } = detector.extremes;
  const wild = burst !== null && burst.last > scene.end - SHORTEST_RUN;
  for (const source of sources.filter((each, place) => place === 0 || weighted(each) > settings.falseAlarmEvery)) {
    const { channel } = source;
    // A column places and explains a change better than the surprise does, so the surprise waits for it.
    const deferring =
      source.kind === 'surprise' &&
      sources.some((other) => other !== source && weighted(other) > settings.falseAlarmEvery);
    if (deferring || scene.end < channel.nextVerdict) continue;
    const track = 'baseline' in source ? source : null;
    // The strongest channel may share the statistic with others, so it need not reach the threshold alone.
    const threshold = thresholdOf(source, settings) - 1;
    const verdict =
      source.kind === 'surprise' && !trustsSurprise(detector)
        ? 'normal'
        : withTemporaries(() => judgeRanks(channel, track, scene, threshold, wild));
    if (typeof verdict === 'object') return { source, change: verdict };
    channel.nextVerdict = scene.end + 1 + (channel.waits++ >> 2);
    if (verdict !== 'wait') clearStatistics(channel, scene.end);
    if (verdict === 'normal' && track && isMeasurement(track))
      refitTrack(track, scene.recent, scene.segmentStart, scene.end);
  }
  return null;
}

export function judgeJumps({ extremes, tracks }: Detector, scene: Scene, settings: DetectorSettings): Candidate | null {
  for (const jump of extremes.jumps) {
    const source = tracks[jump.track];
    const verdict = judgeJump(source, scene, jump, thresholdOf(source, settings));
    if (verdict !== 'wait') extremes.jumps = extremes.jumps.filter((other) => other !== jump);
    if (typeof verdict === 'object') return { source, change: verdict };
  }
  return null;
}
