import type { Period } from '../models/context.js';
import { Random } from '../numerics/random.js';
import { sum } from '../numerics/statistics.js';
import { restartChannel } from './channel.js';
import type { Extremes } from './outliers.js';
import type { Probe } from './probes.js';
import { LOOK_BACK, type Signal } from './signal.js';
import { isMeasurement, restartTrack, startTrack, type Track } from './track.js';

export interface DetectorSettings {
  readonly falseAlarmEvery: number;
  readonly minShift: number;
  /** Found from the data when null. */
  readonly period: Period | null;
  /** Each category signal's labels, by code. */
  readonly categories: readonly (readonly string[] | undefined)[];
  readonly onStatistic?: (row: number, statistic: number) => void;
}

/** Whatever has a channel of its own. */
export type Source = Track | Probe;

export interface Detector {
  readonly random: Random;
  readonly tracks: readonly Track[];
  readonly probes: Probe[];
  readonly extremes: Extremes;
  segmentStart: number;
  /** The first rows of the latest segments. */
  breaks: number[];
  /** The rows that had been read when the last change was reported. */
  alerted: number;
  /** The next row to examine. A change sends it back to the change's first row. */
  cursor: number;
  /** The first row never yet examined. */
  frontier: number;
  nextFit: number;
  nextSeasonSearch: number;
}

const FIRST_FIT = 16;
const FIRST_SEASON_SEARCH = 32;
/** What the models' surprise, and the pairs, count for beside the columns. */
const SURPRISE_WEIGHT = 0.05;
const PAIRS_WEIGHT = 0.25;

/** Divides the false-alarm budget among the channels: each share is the prior probability that a change shows there. */
export function shareBudget({ tracks, probes }: Detector): void {
  const sources = [...tracks, ...probes];
  const alike = (probe: Probe): number =>
    probes.filter(({ kind, first }) => kind === probe.kind && (kind === 'pair' || first === probe.first)).length;
  const weights = sources.map((source) => {
    if (source.kind === 'pair') return (PAIRS_WEIGHT * tracks.filter(isMeasurement).length) / alike(source);
    if (source.kind === 'share') return 0.75 / alike(source);
    return source.kind === 'surprise' ? SURPRISE_WEIGHT * (tracks.length - 1) : source.kind === 'category' ? 0.25 : 1;
  });
  const total = sum(weights);
  sources.forEach(({ channel }, place) => (channel.share = weights[place] / total));
}

export function startDetector(signals: readonly Signal[], seed: string): Detector {
  const detector: Detector = {
    random: new Random(`${seed}/probes`),
    tracks: signals.map((signal, index) => startTrack(signal, index, seed)),
    probes: [],
    extremes: { burst: null, jumps: [] },
    segmentStart: 0,
    breaks: [],
    alerted: 0,
    cursor: 0,
    frontier: 0,
    nextFit: FIRST_FIT,
    nextSeasonSearch: FIRST_SEASON_SEARCH,
  };
  shareBudget(detector);
  return detector;
}

/** Begins a segment at an earlier row. Seasons, tails and the memory of wandering carry over. */
export function restartDetector(detector: Detector, row: number): void {
  detector.segmentStart = detector.cursor = row;
  detector.breaks = [...detector.breaks.filter((earlier) => earlier > row - LOOK_BACK), row];
  detector.nextFit = row + FIRST_FIT;
  for (const track of detector.tracks) restartTrack(track, row);
  for (const { channel } of detector.probes) restartChannel(channel, row);
}
