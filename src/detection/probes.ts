import { mapColumn } from '../numerics/columns.js';
import { gram } from '../numerics/gram.js';
import type { Random } from '../numerics/random.js';
import { argMax } from '../numerics/statistics.js';
import { MISSING, NORMAL_SCORES } from './alternatives.js';
import { binsOf, type Channel, clearStatistics, observe, RANK_MEMORY, startChannel } from './channel.js';
import { SAMPLE_SIZE } from './rank-sample.js';
import { type Recent, rowsOf } from './signal.js';
import { isMeasurement, type Track } from './track.js';

/** Up to this many, every pair is watched. Beyond, the pairs would outnumber the columns by too much. */
const MOST_PAIRS = 15;
const NOTABLE_CORRELATION = 0.3;
const ROWS_COMPARED = 256;
/** A column's categories are watched in at most this many groups. */
const MOST_GROUPS = 8;

/** What to watch beside the tracks themselves. */
type Subject =
  /** The dependence of two tracks, through the product of their normal scores. */
  | { readonly kind: 'pair'; readonly first: number; readonly second: number }
  /** The share of track `first`'s categories whose codes leave the remainder `second`. */
  | { readonly kind: 'share'; readonly first: number; readonly second: number };

export type Probe = Subject & { readonly channel: Channel };

export function advanceProbe(
  probe: Probe,
  tracks: readonly Track[],
  recent: Recent,
  row: number,
  random: Random,
): void {
  const { first, second, channel } = probe;
  if (probe.kind === 'share') {
    const code = recent.signals[first][row - recent.start];
    return observe(channel, row, Number.isNaN(code) ? NaN : Number(code % MOST_GROUPS === second), random);
  }
  const a = tracks[first].channel.bins[row % RANK_MEMORY];
  const b = tracks[second].channel.bins[row % RANK_MEMORY];
  observe(channel, row, a === MISSING || b === MISSING ? NaN : NORMAL_SCORES[a] * NORMAL_SCORES[b], random);
}

function pairOf(a: Track, b: Track): Subject {
  return { kind: 'pair', first: Math.min(a.index, b.index), second: Math.max(a.index, b.index) };
}

/** Every pair if they are few, else each unpaired track with its closest partner, if it has one. */
function wantedPairs(tracks: readonly Track[], probes: readonly Probe[], from: number, end: number): Subject[] {
  if ((tracks.length * (tracks.length - 1)) / 2 <= MOST_PAIRS) {
    return tracks.flatMap((track, place) => tracks.slice(0, place).map((other) => pairOf(track, other)));
  }
  const paired = new Set(probes.flatMap(({ kind, first, second }) => (kind === 'pair' ? [first, second] : [])));
  const scores = tracks.map(({ channel }) =>
    mapColumn(binsOf(channel, Math.max(from, end - ROWS_COMPARED), end), (bin) =>
      bin === MISSING ? 0 : NORMAL_SCORES[bin],
    ),
  );
  const products = gram(scores);
  const product = (first: number, second: number): number =>
    products[Math.max(first, second) * tracks.length + Math.min(first, second)];
  const least = Math.max(NOTABLE_CORRELATION, 4 / Math.sqrt(scores[0].length)) * scores[0].length;
  return tracks.flatMap((track, place) => {
    if (paired.has(track.index)) return [];
    const strengths = scores.map((_, index) => (index === place ? 0 : Math.abs(product(place, index))));
    const partner = argMax(strengths);
    return strengths[partner] > least ? [pairOf(track, tracks[partner])] : [];
  });
}

/** A group for each category so far, and one more that waits for the next. */
function wantedShares({ index }: Track, recent: Recent, from: number, end: number): Subject[] {
  const highest = rowsOf(recent, index, from, end).reduce((most, code) => (code > most ? code : most), 0);
  return Array.from({ length: Math.min(highest + 2, MOST_GROUPS) }, (_, second) => ({
    kind: 'share',
    first: index,
    second,
  }));
}

/** Adds the probes that have become worth watching. Each learns the segment's latest rows at once. */
export function addProbes(
  probes: Probe[],
  tracks: readonly Track[],
  recent: Recent,
  segmentStart: number,
  end: number,
  random: Random,
): void {
  const from = Math.max(segmentStart, end - SAMPLE_SIZE);
  const wanted = [
    ...wantedPairs(tracks.filter(isMeasurement), probes, from, end),
    ...tracks.filter(({ kind }) => kind === 'category').flatMap((track) => wantedShares(track, recent, from, end)),
  ];
  for (const subject of wanted) {
    if (probes.some(({ first, second }) => first === subject.first && second === subject.second)) continue;
    const probe = { ...subject, channel: startChannel(subject.kind === 'pair' ? 'shifts' : 'shares') };
    for (let row = from; row < end; row++) advanceProbe(probe, tracks, recent, row, random);
    clearStatistics(probe.channel, end);
    probes.push(probe);
  }
}
