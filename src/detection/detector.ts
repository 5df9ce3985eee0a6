import type { Period } from '../models/context.js';
import { withTemporaries } from '../numerics/pool.js';
import { explain } from './explain.js';
import { findSeason, trainedSeason } from './find-season.js';
import type { Finding } from './finding.js';
import { absorbExtremes, type Sensitivity, settleBurst, watchExtremes } from './outliers.js';
import { advanceProbe } from './probes.js';
import { learnSeason } from './season.js';
import { LOOK_BACK, type Recent, rowsOf, type Scene } from './signal.js';
import { type Detector, type DetectorSettings, restartDetector } from './state.js';
import { type Candidate, judgeJumps, judgeTriggered, refit } from './suspects.js';
import { blockRowsFor } from './tail.js';
import { advanceTrack, isMeasurement } from './track.js';
import { SHORTEST_RUN } from './verdict.js';

const LONGEST_SEARCH_INTERVAL = 32_768;
/** Until a change is this old, its size must be clearly to one side of `minShift`. */
const SIZED_ROWS = 256;

function searchSeasons(detector: Detector, { recent, end }: Scene, period: Period | null): void {
  const from = Math.max(end - LOOK_BACK, 0);
  const time = recent.time.subarray(from - recent.start, end - recent.start);
  for (const track of detector.tracks.filter(isMeasurement)) {
    const values = rowsOf(recent, track.index, from, end);
    const season = period
      ? trainedSeason(period, values, time, from)
      : withTemporaries(() => findSeason(values, time, from, track.season));
    if (season !== track.season) detector.nextFit = end;
    track.season = season;
  }
  const interval = Math.min(end < LOOK_BACK ? Math.ceil(end / 3) : end, LONGEST_SEARCH_INTERVAL);
  detector.nextSeasonSearch = period ? Infinity : end + interval;
}

/**
 * Explains a change and restarts from it. The restart is silent if the change is smaller than `minShift`, or began
 * in rows that the last alert covered: an alert is never revised.
 */
function conclude(
  detector: Detector,
  { source, change }: Candidate,
  scene: Scene,
  { minShift, categories }: DetectorSettings,
): Finding | null {
  const { descriptions, relation } = explain(change, source, detector, scene, categories);
  const run = scene.end - change.start;
  const size = Math.max(...descriptions.map((description) => description.size));
  if (minShift > 0 && run < SIZED_ROWS && Math.abs(size - minShift) < 2.5 / Math.sqrt(run)) return null;
  const columns = descriptions.map((description) => description.change);
  const silent = size < minShift || change.start < detector.alerted - SHORTEST_RUN / 2;
  if (!silent) absorbExtremes(detector.extremes, detector.tracks, scene, change.start, columns);
  restartDetector(detector, change.start);
  if (silent) return null;

  detector.alerted = detector.frontier;
  const targeted = detector.tracks.some(({ kind }) => kind === 'relation');
  return {
    kind: 'change',
    row: scene.end - 1,
    startRow: change.start,
    logBayesFactor: change.logBayesFactor,
    columns,
    ...(targeted && { scope: relation ? 'relation' : 'inputs' }),
  };
}

/** Feeds a row to every channel. Returns the Bayes factor of a change, summed over start rows. */
function examine(detector: Detector, recent: Recent, row: number, sensitivity: Sensitivity): number {
  const { tracks } = detector;
  const fresh = row === detector.frontier;
  let statistic = 0;
  for (const track of tracks) {
    const value = recent.signals[track.index][row - recent.start];
    if (fresh && track.season) learnSeason(track.season, row, recent.time[row - recent.start], value);
    advanceTrack(track, row, value);
    if (fresh && track.tails.length > 0) watchExtremes(detector.extremes, track, row, value, sensitivity);
    statistic += track.channel.share * track.channel.statistic;
  }
  for (const probe of detector.probes) {
    advanceProbe(probe, tracks, recent, row, detector.random);
    statistic += probe.channel.share * probe.channel.statistic;
  }
  if (fresh) detector.frontier++;
  return statistic;
}

/** Examines rows up to `end`, but stops at the first finding. */
export function detect(detector: Detector, recent: Recent, end: number, settings: DetectorSettings): Finding | null {
  const { tracks, extremes } = detector;
  const sensitivity = {
    threshold: Math.log(settings.falseAlarmEvery * tracks.filter(isMeasurement).length),
    blockRows: blockRowsFor(settings.falseAlarmEvery),
  };
  while (detector.cursor < end) {
    const fresh = detector.cursor === detector.frontier;
    const statistic = examine(detector, recent, detector.cursor++, sensitivity);
    if (fresh) settings.onStatistic?.(detector.cursor - 1, statistic);
    const triggered = statistic > settings.falseAlarmEvery;
    const { segmentStart, breaks, cursor } = detector;
    if (
      !triggered &&
      !extremes.burst &&
      extremes.jumps.length === 0 &&
      cursor < detector.nextFit &&
      cursor < detector.nextSeasonSearch
    )
      continue;

    const scene = { recent, segmentStart, breaks, end: cursor };
    if (cursor >= detector.nextSeasonSearch) searchSeasons(detector, scene, settings.period);
    const candidate =
      judgeJumps(detector, scene, settings) ??
      (triggered ? judgeTriggered(detector, scene, settings) : null) ??
      (cursor >= detector.nextFit ? refit(detector, scene, settings) : null);
    const finding =
      (candidate && conclude(detector, candidate, scene, settings)) ??
      (detector.cursor === detector.frontier ? settleBurst(extremes, tracks, cursor - 1, triggered) : null);
    if (finding) return finding;
  }
  return null;
}
