import type { Random } from '../numerics/random.js';
import { ALTERNATIVES, type AlternativeSetName, MISSING } from './alternatives.js';
import { rankAndAdd, type RankSample, rankSampleOf } from './rank-sample.js';

/** The ranks remembered. They outlive a restart, because they show how much the stream wanders by nature. */
export const RANK_MEMORY = 4096;
const LARGEST_STATISTIC = 1e100;

/** The Shiryaev–Roberts statistics of one series' ranks. */
export interface Channel {
  readonly alternatives: AlternativeSetName;
  sample: RankSample;
  /** By row, modulo `RANK_MEMORY`. It is shorter until the stream has needed it all. */
  bins: Uint8Array;
  /** For each alternative, the sum over start rows of the Bayes factor of a change there. */
  readonly statistics: Float64Array;
  /** Their weighted mean. */
  statistic: number;
  /** The earliest start row that the statistics cover. */
  since: number;
  /** Its part of the false-alarm budget. */
  share: number;
  /** A verdict of "wait" holds until this row, and for longer the more of them there have been. */
  nextVerdict: number;
  waits: number;
}

export function startChannel(alternatives: AlternativeSetName, since = 0): Channel {
  return {
    alternatives,
    sample: rankSampleOf(),
    bins: new Uint8Array(RANK_MEMORY / 4).fill(MISSING),
    statistics: new Float64Array(ALTERNATIVES[alternatives].members.length),
    statistic: 0,
    since,
    share: 0,
    nextVerdict: since,
    waits: 0,
  };
}

/** Forgets the evidence of any change before `row`. */
export function clearStatistics(channel: Channel, row: number): void {
  channel.statistics.fill(0);
  channel.statistic = channel.waits = 0;
  channel.since = channel.nextVerdict = row;
}

/** Forgets the distribution too. */
export function restartChannel(channel: Channel, row: number): void {
  clearStatistics(channel, row);
  channel.sample.length = 0;
}

export function observe(channel: Channel, row: number, value: number, random: Random): void {
  const bin = Number.isNaN(value) ? MISSING : rankAndAdd(channel.sample, value, random);
  if (row % RANK_MEMORY >= channel.bins.length) {
    const first = channel.bins;
    (channel.bins = new Uint8Array(RANK_MEMORY).fill(MISSING)).set(first);
  }
  channel.bins[row % RANK_MEMORY] = bin;
  if (bin === MISSING) return;
  const { statistics } = channel;
  const { factors, weights } = ALTERNATIVES[channel.alternatives];
  let total = 0;
  for (let index = 0, at = bin * statistics.length; index < statistics.length; index++, at++) {
    const grown = (statistics[index] + 1) * factors[at];
    total += weights[index] * (statistics[index] = grown < LARGEST_STATISTIC ? grown : LARGEST_STATISTIC);
  }
  channel.statistic = total;
}

/** The bins of rows `from` … `to` − 1, which must lie within `RANK_MEMORY` of the newest. */
export function binsOf({ bins }: Channel, from: number, to: number): Uint8Array {
  const result = new Uint8Array(Math.max(to - from, 0));
  for (let index = 0; index < result.length; index++) result[index] = bins[(from + index) % RANK_MEMORY] ?? MISSING;
  return result;
}
