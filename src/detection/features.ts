// Series derived from the columns, whose ranks show what no column's own can.
import { mapColumn } from '../numerics/columns.js';
import { gram } from '../numerics/gram.js';
import { argMax } from '../numerics/statistics.js';
import { NORMAL_SCORES } from './alternatives.js';
import { TUNING } from './constants.js';
import type { Context } from './context.js';
import { type Detector, type Feature, startRanked } from './state.js';
import { addRank, binAt, clearStatistic } from './statistic.js';

/** Up to this many numeric columns, every pair is watched. Beyond, each with its closest partner, and all as a vector. */
const FEW_COLUMNS = 6;
/** A column's categories are watched in at most this many groups. */
const MOST_GROUPS = 8;
const ALTERNATIVES_OF = { pair: 'shifts', share: 'shares', vector: 'signs', surprise: 'rises' } as const;

type Wanted = Pick<Feature, 'kind' | 'first' | 'second'>;

function scoreAt({ columns }: Detector, place: number, row: number): number {
  return NORMAL_SCORES[binAt(columns[place].statistic, row)] ?? NaN;
}

/** The row's scores along the direction in which they have lately drifted, as in a multivariate EWMA chart. */
function alongDrift(detector: Detector, row: number): number {
  let [product, squares] = [0, 0];
  for (let place = 0; place < detector.columns.length; place++) {
    const column = detector.columns[place];
    const score = scoreAt(detector, place, row) || 0;
    product += score * column.drift;
    squares += column.drift * column.drift;
    column.drift += (score - column.drift) / TUNING.firstSpreadSpan;
  }
  return product / Math.sqrt(squares);
}

function valueOf({ kind, first, second }: Feature, detector: Detector, context: Context, row: number): number {
  if (kind === 'pair') return scoreAt(detector, first, row) * scoreAt(detector, second, row);
  if (kind === 'vector') return alongDrift(detector, row);
  // The surprise is blurred over a nat, or the models' learning would reorder rows that are alike.
  if (kind === 'surprise') return context.surpriseAt(row) + detector.random.uniform();
  const { start, values } = context.columns[first].series;
  const value = values[row - start];
  return Number.isNaN(value) ? NaN : Number(value % MOST_GROUPS === second);
}

export function examineFeature(feature: Feature, detector: Detector, context: Context, row: number): void {
  addRank(feature, row, valueOf(feature, detector, context, row), detector.random);
}

export function restartFeatures(detector: Detector, row: number): void {
  for (const feature of detector.features) {
    clearStatistic(feature.statistic);
    [feature.sample.length, feature.since] = [0, row];
  }
  detector.nextFeatures = row + TUNING.firstSpreadSpan;
}

function wantedPairs(detector: Detector, places: readonly number[], from: number, end: number): Wanted[] {
  const pair = (a: number, b: number): Wanted => ({ kind: 'pair', first: Math.min(a, b), second: Math.max(a, b) });
  if (places.length <= FEW_COLUMNS) return places.flatMap((a, at) => places.slice(0, at).map((b) => pair(a, b)));
  const paired = new Set(
    detector.features.flatMap(({ kind, first, second }) => (kind === 'pair' ? [first, second] : [])),
  );
  const rows = Float64Array.from({ length: Math.min(end - from, TUNING.rankSample / 4) }, (_, back) => end - 1 - back);
  const products = gram(places.map((place) => mapColumn(rows, (row) => scoreAt(detector, place, row) || 0)));
  // Five standard errors keep out the correlations that are chance.
  const least = 5 * Math.sqrt(rows.length);
  return places.flatMap((place, a) => {
    if (paired.has(place)) return [];
    const strengths = places.map((_, b) =>
      a === b ? 0 : Math.abs(products[Math.max(a, b) * places.length + Math.min(a, b)]),
    );
    const partner = argMax(strengths);
    return strengths[partner] > least ? [pair(place, places[partner])] : [];
  });
}

/** Adds the features that have become worth watching. A pair or a share learns the latest rows at once. */
export function addFeatures(detector: Detector, context: Context, end: number): void {
  const from = Math.max(detector.reported?.start ?? 0, end - TUNING.rankSample, context.columns[0].series.start);
  const numeric = [...context.columns.keys()].filter((place) => context.columns[place].kind === 'number');
  const wanted = wantedPairs(detector, numeric, from, end);
  context.columns.forEach(({ model, series }, first) => {
    if (model) return;
    // A group for each category so far, and one more that waits for the next.
    const codes = series.values.subarray(from - series.start, end - series.start);
    const groups = Math.min(codes.reduce((most, code) => (code > most ? code : most), 0) + 2, MOST_GROUPS);
    for (let second = 0; second < groups; second++) wanted.push({ kind: 'share', first, second });
  });
  if (numeric.length > FEW_COLUMNS) wanted.push({ kind: 'vector', first: -1, second: 0 });
  if (context.lacksScores) wanted.push({ kind: 'surprise', first: -1, second: 0 });
  for (const each of wanted) {
    const isSame = ({ kind, first, second }: Wanted): boolean =>
      kind === each.kind && first === each.first && second === each.second;
    if (detector.features.some(isSame)) continue;
    const feature = { ...each, ...startRanked(ALTERNATIVES_OF[each.kind], from) };
    for (let row = from; each.first >= 0 && row < end; row++) examineFeature(feature, detector, context, row);
    clearStatistic(feature.statistic);
    detector.features.push(feature);
  }
  detector.nextFeatures = end + Math.min(Math.max(end - from, TUNING.firstSpan), TUNING.rankSample);
}

/** Each feature's prior odds of being where a change shows, against a numeric column's. Those of a kind share theirs. */
export function weightsOf({ features }: Detector, { columns }: Context): number[] {
  const groups = features.map(({ kind, first }) => (kind === 'share' ? first : kind));
  const sizes = new Map<unknown, number>();
  for (const group of groups) sizes.set(group, (sizes.get(group) ?? 0) + 1);
  const pair = TUNING.derivedWeight * columns.length;
  return features.map(
    ({ kind }, at) => ({ share: 1, pair, vector: pair / 4, surprise: pair / 4 })[kind] / sizes.get(groups[at])!,
  );
}
