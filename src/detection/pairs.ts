import type { Random } from '../numerics/random.js';
import { argMax } from '../numerics/statistics.js';
import { MISSING, NORMAL_SCORES } from './alternatives.js';
import { binsOf, type Channel, clearStatistics, observe, RANK_MEMORY, startChannel } from './channel.js';
import { SAMPLE_SIZE } from './rank-sample.js';
import { isMeasurement, type Track } from './track.js';

/** Up to this many, every pair is watched. Beyond, the pairs would outnumber the columns by too much. */
const MOST_PAIRS = 15;
const NOTABLE_CORRELATION = 0.3;
const ROWS_COMPARED = 256;

/** Watches the dependence of two tracks through the product of their normal scores. */
export interface Pair {
  readonly first: number;
  readonly second: number;
  readonly channel: Channel;
}

export function advancePair(
  { first, second, channel }: Pair,
  tracks: readonly Track[],
  row: number,
  random: Random,
): void {
  const a = tracks[first].channel.bins[row % RANK_MEMORY];
  const b = tracks[second].channel.bins[row % RANK_MEMORY];
  observe(channel, row, a === MISSING || b === MISSING ? NaN : NORMAL_SCORES[a] * NORMAL_SCORES[b], random);
}

/** Each track with its closest partner, if it has one. */
function closestPartners(tracks: readonly Track[], from: number, end: number): [number, number][] {
  const scores = tracks.map(({ channel }) =>
    Float64Array.from(binsOf(channel, Math.max(from, end - ROWS_COMPARED), end), (bin) => NORMAL_SCORES[bin] ?? 0),
  );
  const least = Math.max(NOTABLE_CORRELATION, 4 / Math.sqrt(scores[0].length)) * scores[0].length;
  return scores.flatMap((own, place): [number, number][] => {
    const strengths = scores.map((other) => {
      let total = 0;
      for (let row = 0; other !== own && row < own.length; row++) total += own[row] * other[row];
      return Math.abs(total);
    });
    const partner = argMax(strengths);
    return strengths[partner] > least ? [[tracks[place].index, tracks[partner].index]] : [];
  });
}

/** The pairs worth watching. Those already watched stay; a new one learns the segment's latest rows at once. */
export function choosePairs(
  tracks: readonly Track[],
  pairs: readonly Pair[],
  from: number,
  end: number,
  random: Random,
): Pair[] {
  const measured = tracks.filter(isMeasurement);
  const all = (measured.length * (measured.length - 1)) / 2 <= MOST_PAIRS;
  const paired = (track: number): boolean => pairs.some(({ first, second }) => first === track || second === track);
  const wanted = all
    ? measured.flatMap((a, place) => measured.slice(0, place).map((b) => [a.index, b.index]))
    : closestPartners(measured, from, end).filter(([track]) => !paired(track));

  const chosen = [...pairs];
  for (const [first, second] of wanted.map((members) => members.toSorted((a, b) => a - b))) {
    if (chosen.some((pair) => pair.first === first && pair.second === second)) continue;
    const pair = { first, second, channel: startChannel('shifts') };
    for (let row = Math.max(from, end - SAMPLE_SIZE); row < end; row++) advancePair(pair, tracks, row, random);
    clearStatistics(pair.channel, end);
    chosen.push(pair);
  }
  return chosen;
}
