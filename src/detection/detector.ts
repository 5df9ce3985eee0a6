import type { Period } from '../models/context.js';
import { Random } from '../numerics/random.js';
import { isLevel } from './baseline.js';
import { clearStatistics, restartChannel } from './channel.js';
import { explain } from './explain.js';
import { findSeason, trainedSeason } from './find-season.js';
import type { Finding } from './finding.js';
import { LONGEST_RUN } from './locate.js';
import { type Burst, extendBurst, type Jump, measureSurprise } from './outliers.js';
import { advancePair, choosePairs, type Pair } from './pairs.js';
import { learnSeason } from './season.js';
import { LOOK_BACK, type Recent, rowsOf, type Signal } from './signal.js';
import { advanceTrack, isMeasurement, refitTrack, restartTrack, startTrack, type Track } from './track.js';
import { type Change, judgeJump, judgeRanks, judgeValues, type Scene, SHORTEST_RUN } from './verdict.js';

const T = (name: string, value: number): number => Number(process.env[name] ?? value);
export interface DetectorSettings {
  readonly falseAlarmEvery: number;
  readonly minShift: number;
  /** Found from the data when null. */
  readonly period: Period | null;
  /** Each category signal's labels, by code. */
  readonly categories: readonly (readonly string[] | undefined)[];
}

export interface Detector {
  readonly random: Random;
  readonly tracks: readonly Track[];
  pairs: Pair[];
  segmentStart: number;
  /** The next row to examine. A change sends it back to the change's first row. */
  cursor: number;
  /** The first row never yet examined. */
  frontier: number;
  nextFit: number;
  nextSeasonSearch: number;
  jumps: Jump[];
  burst: Burst | null;
}

const FIRST_FIT = 16;
const YOUNG_ROWS = 512;
const LONGEST_FIT_INTERVAL = 2048;
const LONGEST_SEARCH_INTERVAL = 32_768;
/** The shares of the false-alarm budget that go to the pairs and to the models' surprise, where there are any. */
const PAIR_SHARE = 0.2;
const SURPRISE_SHARE = 0.05;
/** A burst is reported after this many calm rows, and later extremes within the longer span still belong to it. */
const CALM_ROWS = 8;
const BURST_GAP = T('GAP', 100);
const LONGEST_BURST = 64;
const OUTLIER = T('OUTLIER', 0);
const JUMP = T('JUMP', 1);

export function startDetector(signals: readonly Signal[], seed: string): Detector {
  return {
    random: new Random(`${seed}/pairs`),
    tracks: signals.map((signal, index) => startTrack(signal, index, seed)),
    pairs: [],
    segmentStart: 0,
    cursor: 0,
    frontier: 0,
    nextFit: FIRST_FIT,
    nextSeasonSearch: 32,
    jumps: [],
    burst: null,
  };
}

function restart(detector: Detector, row: number): void {
  detector.segmentStart = detector.cursor = row;
  detector.nextFit = row + FIRST_FIT;
  detector.jumps = detector.jumps.filter((jump) => jump.row > row + 2);
  if (detector.burst && detector.burst.last >= row - SHORTEST_RUN) detector.burst.reported = true;
  for (const track of detector.tracks) restartTrack(track, row);
  for (const { channel } of detector.pairs) restartChannel(channel, row);
}

/** The prior probability that a change shows first in this track or pair. */
function shareOf({ tracks, pairs }: Detector, source: Track | Pair): number {
  if ('first' in source) return PAIR_SHARE / pairs.length;
  const hasSurprise = tracks[tracks.length - 1].kind === 'surprise';
  if (source.kind === 'surprise') return SURPRISE_SHARE;
  return (
    (1 - (pairs.length > 0 ? PAIR_SHARE : 0) - (hasSurprise ? SURPRISE_SHARE : 0)) /
    (tracks.length - Number(hasSurprise))
  );
}

interface Candidate {
  readonly source: Track | Pair;
  readonly change: Change;
}

function watchExtremes(detector: Detector, track: Track, row: number, value: number, threshold: number): void {
  const { values, length } = track.channel.sample;
  const typical = isLevel(track.baseline) && length > 0 ? values[length >> 1] : value - track.residual;
  const [byValue, byResidual] = measureSurprise(track, value, typical);
  const surprise = Math.max(byValue, byResidual);
  if (surprise < threshold + OUTLIER) return;
  detector.burst = extendBurst(detector.burst, {
    track: track.index,
    row,
    value,
    expected: Number.isNaN(typical) ? value : typical,
    surprise,
  });
  if (
    byResidual > threshold + JUMP &&
    !isLevel(track.baseline) &&
    !detector.jumps.some((jump) => jump.track === track.index)
  ) {
    detector.jumps.push({ track: track.index, row, size: track.residual, surprise: byResidual });
  }
}

function burstFinding(detector: Detector, burst: Burst, row: number): Finding {
  burst.reported = true;
  const extremes = burst.extremes.toSorted((a, b) => b.surprise - a.surprise);
  const columns = extremes.map(({ track, value, expected }) => ({
    name: detector.tracks[track].name,
    change: value >= expected ? ('spike-up' as const) : ('spike-down' as const),
    before: expected,
    after: value,
  }));
  return {
    kind: 'outlier',
    row,
    startRow: burst.start,
    endRow: burst.last,
    logBayesFactor: extremes[0].surprise,
    columns,
  };
}

/** The burst under way, if it is not yet reported. For the end of a stream. */
export function unreportedBurst(detector: Detector): Finding | null {
  const { burst } = detector;
  return burst && !burst.reported ? burstFinding(detector, burst, detector.frontier - 1) : null;
}

function searchSeasons(detector: Detector, { recent, end }: Scene, period: Period | null): void {
  const from = Math.max(end - LOOK_BACK, 0);
  const time = recent.time.subarray(from - recent.start, end - recent.start);
  for (const track of detector.tracks.filter(isMeasurement)) {
    const values = rowsOf(recent, track.index, from, end);
    const season = period ? trainedSeason(period, values, time, from) : findSeason(values, time, from, track.season);
    if (season !== track.season) detector.nextFit = end;
    track.season = season;
  }
  detector.nextSeasonSearch = period
    ? Infinity
    : end + Math.min(end >> (end < 2 * LOOK_BACK ? 2 : 0), LONGEST_SEARCH_INTERVAL);
}

/** Refits the baselines, unless a young segment already holds a change that they would learn. */
function refit(detector: Detector, scene: Scene, settings: DetectorSettings): Candidate | null {
  const { recent, segmentStart, end } = scene;
  const age = end - segmentStart;
  detector.nextFit = end + (age < YOUNG_ROWS ? Math.max(age >> 3, 4) : Math.min(age, LONGEST_FIT_INTERVAL));
  let best: Candidate | null = null;
  for (const track of detector.tracks.filter(isMeasurement)) {
    const threshold = Math.log(settings.falseAlarmEvery / shareOf(detector, track));
    const verdict = age <= YOUNG_ROWS ? judgeValues(track, scene, threshold) : 'normal';
    if (typeof verdict === 'object') {
      if (!best || verdict.logBayesFactor > best.change.logBayesFactor) best = { source: track, change: verdict };
    } else if (verdict === 'wait') {
      detector.nextFit = end + 4;
    } else if (age <= YOUNG_ROWS || Math.log(track.channel.statistic) < 0.75 * threshold) {
      refitTrack(track, recent, segmentStart, end);
    }
  }
  if (!best) detector.pairs = choosePairs(detector.tracks, detector.pairs, segmentStart, end, detector.random);
  return best;
}

function judgeTriggered(detector: Detector, scene: Scene, { falseAlarmEvery }: DetectorSettings): Candidate | null {
  const weighted = (source: Track | Pair): number => shareOf(detector, source) * source.channel.statistic;
  const sources = [...detector.tracks, ...detector.pairs].sort((a, b) => weighted(b) - weighted(a));
  for (const source of sources.filter((each, place) => place === 0 || weighted(each) > falseAlarmEvery)) {
    const { channel } = source;
    if (scene.end < channel.nextVerdict) continue;
    const track = 'first' in source ? null : source;
    const threshold = Math.log(falseAlarmEvery / shareOf(detector, source)) - 1;
    const wild = detector.burst !== null && detector.burst.last > scene.end - SHORTEST_RUN;
    const verdict = judgeRanks(channel, track, scene, threshold, wild);
    if (typeof verdict === 'object') return { source, change: verdict };
    channel.nextVerdict = scene.end + 3;
    if (verdict !== 'wait') clearStatistics(channel, scene.end);
    if (verdict === 'normal' && track && isMeasurement(track))
      refitTrack(track, scene.recent, scene.segmentStart, scene.end);
  }
  return null;
}

function judgeJumps(detector: Detector, scene: Scene): Candidate | null {
  while (detector.jumps.length > 0 && detector.jumps[0].row + SHORTEST_RUN <= scene.end) {
    const [jump] = detector.jumps.splice(0, 1);
    const source = detector.tracks[jump.track];
    const change = judgeJump(source, scene, jump);
    if (change) return { source, change };
  }
  return null;
}

/** Explains a change and restarts from it. One smaller than `minShift` restarts the detector in silence. */
function conclude(
  detector: Detector,
  { source, change }: Candidate,
  scene: Scene,
  settings: DetectorSettings,
): Finding | null {
  const { descriptions, relation } = explain(change, source, detector.tracks, scene, settings.categories);
  const run = scene.end - change.start;
  const size = Math.max(...descriptions.map((description) => description.size));
  const margin = run < LONGEST_RUN / 4 ? 2.5 / Math.sqrt(run) : 0;
  if (settings.minShift > 0 && Math.abs(size - settings.minShift) < margin) return null;
  restart(detector, change.start);
  if (size < settings.minShift) return null;
  const targeted = detector.tracks.some(({ kind }) => kind === 'relation');
  return {
    kind: 'change',
    row: scene.end - 1,
    startRow: change.start,
    logBayesFactor: change.logBayesFactor,
    columns: descriptions.map((description) => description.change),
    ...(targeted && { scope: relation ? 'relation' : 'inputs' }),
  };
}

/** Examines rows up to `end`, but stops at the first finding. */
export function detect(detector: Detector, recent: Recent, end: number, settings: DetectorSettings): Finding | null {
  const { tracks } = detector;
  const extreme = Math.log(settings.falseAlarmEvery * tracks.filter(isMeasurement).length);
  while (detector.cursor < end) {
    const row = detector.cursor++;
    const fresh = row === detector.frontier;
    let statistic = 0;
    for (const track of tracks) {
      const value = recent.signals[track.index][row - recent.start];
      if (fresh && track.season) learnSeason(track.season, row, recent.time[row - recent.start], value);
      advanceTrack(track, row, value);
      if (fresh && track.tails.length > 0) watchExtremes(detector, track, row, value, extreme);
      statistic += shareOf(detector, track) * track.channel.statistic;
    }
    for (const pair of detector.pairs) {
      advancePair(pair, tracks, row, detector.random);
      statistic += shareOf(detector, pair) * pair.channel.statistic;
    }
    if (fresh) detector.frontier++;

    const triggered = statistic > settings.falseAlarmEvery;
    const { burst } = detector;
    if (!triggered && !burst && row + 1 < detector.nextFit && row + 1 < detector.nextSeasonSearch) continue;
    const scene = { recent, segmentStart: detector.segmentStart, end: row + 1 };
    if (scene.end >= detector.nextSeasonSearch) searchSeasons(detector, scene, settings.period);
    const candidate =
      judgeJumps(detector, scene) ??
      (triggered ? judgeTriggered(detector, scene, settings) : null) ??
      (scene.end >= detector.nextFit ? refit(detector, scene, settings) : null);
    const finding = candidate && conclude(detector, candidate, scene, settings);
    if (finding) return finding;

    if (!burst || detector.cursor < detector.frontier) continue;
    const settled = row - burst.last >= CALM_ROWS && !triggered && detector.jumps.length === 0;
    if (!burst.reported && (settled || row - burst.start >= LONGEST_BURST)) return burstFinding(detector, burst, row);
    if (burst.reported && row - burst.last >= BURST_GAP) detector.burst = null;
  }
  return null;
}
