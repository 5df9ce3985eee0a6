import { argMax } from '../numerics/statistics.js';
import { isLevel } from './baseline.js';
import {
  describeCorrelation,
  describeMean,
  describeRelation,
  describeShape,
  describeShares,
  describeSpread,
  describeTrend,
  type Description,
  type Sides,
} from './describe.js';
import { evidenceSince } from './locate.js';
import type { Probe } from './probes.js';
import { rowsOf, type Scene } from './signal.js';
import type { Detector, Source } from './state.js';
import type { Track } from './track.js';
import type { Change } from './verdict.js';

/** A column that did not raise the alert is named if it has this much evidence of its own, in nats. */
const SUPPORTING = 6;
const MOST_COLUMNS = 10;
const MOST_ROWS_BEFORE = 1000;

export interface Explanation {
  /** Most responsible first. */
  readonly descriptions: Description[];
  readonly relation: boolean;
}

function sidesOf(track: Track, { recent, segmentStart, end }: Scene, start: number, rowsBefore: number): Sides {
  const before = rowsOf(recent, track.index, Math.max(segmentStart, start - rowsBefore), start);
  return { name: track.name, before, after: rowsOf(recent, track.index, start, end) };
}

function describe(
  track: Track,
  family: Change['family'],
  scene: Scene,
  start: number,
  labels: readonly string[],
): Description {
  const sides = sidesOf(track, scene, start, MOST_ROWS_BEFORE);
  if (track.kind === 'relation') return describeRelation(sides);
  if (track.kind === 'category') return describeShares(sides, labels);
  const level = isLevel(track.baseline);
  // Where the level moves by itself, only the rows just before make a fair comparison.
  const near = level ? sides : sidesOf(track, scene, start, scene.end - start);
  if (family === 'trend') return describeTrend(sidesOf(track, scene, start, 4 * (scene.end - start)));
  if (family === 'shape') return describeShape(sides);
  const [byMean, bySpread] = [describeMean(near), describeSpread(near)];
  if (family === 'mean')
    return level
      ? byMean
      : { ...byMean, size: (byMean.size * bySpread.change.before) / describeSpread(sides).change.before || 0 };
  return level && byMean.size > 2 * bySpread.size ? byMean : bySpread;
}

/** The models' surprise names no column, but a pair may show what it has noticed. */
function likeliestPair(probes: readonly Probe[], start: number, end: number): Probe | undefined {
  const pairs = probes.filter(({ kind }) => kind === 'pair');
  const evidences = pairs.map(({ channel }) => evidenceSince(channel, start, end).logBayesFactor);
  return evidences[argMax(evidences)] >= SUPPORTING ? pairs[argMax(evidences)] : undefined;
}

/** Names the columns behind a change that `source` has found. */
export function explain(
  change: Change,
  raiser: Source,
  { tracks, probes }: Detector,
  scene: Scene,
  categories: readonly (readonly string[] | undefined)[],
): Explanation {
  const { start } = change;
  const source = raiser.kind === 'surprise' ? (likeliestPair(probes, start, scene.end) ?? raiser) : raiser;
  const found = source.kind === 'share' ? tracks[source.first] : source;
  const columns = tracks
    .filter(({ kind }) => kind !== 'surprise')
    .map((track) => {
      const { alternative, logBayesFactor } = evidenceSince(track.channel, start, scene.end);
      if (track !== found) return { track, family: alternative.family, logBayesFactor };
      return {
        track,
        family: change.family,
        logBayesFactor: Math.max(logBayesFactor, change.logBayesFactor, SUPPORTING),
      };
    })
    .sort((a, b) => b.logBayesFactor - a.logBayesFactor);
  let named = columns.filter(({ logBayesFactor }) => logBayesFactor >= SUPPORTING).slice(0, MOST_COLUMNS);

  if (
    source.kind === 'pair' &&
    !named.some(({ track }) => track.index === source.first || track.index === source.second)
  ) {
    const members = [tracks[source.first], tracks[source.second]];
    const [first, second] = members.map((track) => sidesOf(track, scene, start, MOST_ROWS_BEFORE));
    const relation = members.findIndex(({ kind }) => kind === 'relation');
    if (relation < 0)
      return {
        descriptions: [describeCorrelation(first, second), describeCorrelation(second, first)],
        relation: false,
      };
    const [target, input] = relation === 0 ? [first, second] : [second, first];
    const change = { ...describeRelation(target).change, partner: input.name };
    return { descriptions: [{ change, size: describeCorrelation(target, input).size }], relation: true };
  }
  if (named.length === 0) named = columns.slice(0, 1);
  return {
    descriptions: named.map(({ track, family }) =>
      describe(track, family, scene, start, categories[track.index] ?? []),
    ),
    relation: named.some(({ track }) => track.kind === 'relation'),
  };
}
