import { mapColumn } from '../numerics/columns.js';
import { Random } from '../numerics/random.js';
import { present } from '../numerics/statistics.js';
import { type Baseline, fitBaseline, isLevel, levelBaseline, nextResidual, rewindBaseline } from './baseline.js';
import { type Channel, clearStatistics, observe, restartChannel, startChannel } from './channel.js';
import { rankSampleOf, SAMPLE_SIZE } from './rank-sample.js';
import { type Season, withoutSeason } from './season.js';
import { LOOK_BACK, type Recent, rowsOf, type Signal } from './signal.js';
import { startTail, type Tail } from './tail.js';

const FITTED_ROWS = 4096;
/** The surprise is blurred over this many nats, or the models' learning would reorder rows that are alike. */
const SURPRISE_BLUR = 1;

/** All that the detector knows of one signal. */
export interface Track extends Signal {
  /** Its place among the signals. */
  readonly index: number;
  readonly random: Random;
  readonly channel: Channel;
  baseline: Baseline;
  season: Season | null;
  /** The latest row's distance from the baseline. */
  residual: number;
  /** A fading average of the values. */
  average: number;
  /** Upper and lower, of the residuals, the values and the average. */
  readonly tails: Tail[];
}

export function startTrack(signal: Signal, index: number, seed: string): Track {
  return {
    ...signal,
    index,
    random: new Random(`${seed}/track ${index}`),
    channel: startChannel(signal.kind === 'surprise' ? 'rises' : 'any'),
    baseline: levelBaseline(),
    season: null,
    residual: NaN,
    average: NaN,
    tails: isMeasurement(signal) ? Array.from({ length: 6 }, startTail) : [],
  };
}

/** Only these have a course over time for a baseline to follow, and sizes that can be extreme. */
export function isMeasurement({ kind }: Signal): boolean {
  return kind === 'number' || kind === 'relation';
}

/** Unless the baseline is level, quantised values are spread over their step, or its drift would order the ties. */
function residualOf({ kind, baseline, random }: Track, adjusted: number): number {
  const residual = nextResidual(baseline, adjusted);
  const spread = kind === 'surprise' ? SURPRISE_BLUR : baseline.quantum;
  return spread > 0 ? residual + spread * (random.uniform() - 0.5) : residual;
}

export function advanceTrack(track: Track, row: number, value: number): void {
  const { season, baseline } = track;
  track.residual = residualOf(track, season && baseline.seasonal ? value - season.expected[row % LOOK_BACK] : value);
  observe(track.channel, row, track.residual, track.random);
}

/** The values of rows `from` … `to` − 1, less the season if the baseline has one. */
export function adjustedValues(track: Track, recent: Recent, from: number, to: number): Float64Array {
  const values = rowsOf(recent, track.index, from, to);
  return track.season && track.baseline.seasonal ? withoutSeason(track.season, values, from) : values;
}

export function restartTrack(track: Track, row: number): void {
  track.baseline = { ...levelBaseline(), seasonal: track.baseline.seasonal };
  restartChannel(track.channel, row);
}

/** The first of the rows that a baseline is fitted to. */
export function firstFittedRow(segmentStart: number, end: number): number {
  return Math.max(segmentStart, end - FITTED_ROWS);
}

/** Fits the baseline anew to the segment's rows before `end`, and ranks later rows against its new residuals. */
export function refitTrack(track: Track, recent: Recent, segmentStart: number, end: number): void {
  const { channel, season } = track;
  const from = firstFittedRow(segmentStart, end);
  const values = rowsOf(recent, track.index, from, end);
  const plain = fitBaseline(values, false);
  const adjusted = season && withoutSeason(season, values, from);
  const seasonal =
    adjusted && present(adjusted).length >= present(values).length / 3 ? fitBaseline(adjusted, true) : null;
  const { baseline } =
    seasonal && Number.isFinite(seasonal.logEvidence) && seasonal.logEvidence > plain.logEvidence ? seasonal : plain;
  if (isLevel(baseline) && isLevel(track.baseline)) return;

  track.baseline = baseline;
  const fitted = adjustedValues(track, recent, from, end);
  rewindBaseline(baseline, fitted);
  const residuals = mapColumn(fitted, (value) => residualOf(track, value));
  if (end - segmentStart > SAMPLE_SIZE) {
    channel.sample = rankSampleOf(present(residuals));
    return;
  }
  // A young segment's ranks came from a baseline that knew little, so they are all taken again.
  const { since } = channel;
  restartChannel(channel, from);
  residuals.forEach((residual, index) => {
    observe(channel, from + index, residual, track.random);
    if (from + index + 1 === since) clearStatistics(channel, since);
  });
}
