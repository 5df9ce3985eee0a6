import { Random } from '../numerics/random.js';
import { rankSampleOf } from '../numerics/rank-sample.js';
import type { AlternativeSetName } from './alternatives.js';
import type { Parameter } from './context.js';
import { type Ranked, startStatistic, type Statistic } from './statistic.js';

/** A series of scores, with their number, mean and sum of squared deviations in the segment. */
export interface Scored {
  readonly statistic: Statistic;
  count: number;
  mean: number;
  squares: number;
  /** The mean square of a regression's term, and the mean of each alternative's factor where that is not exactly 1. */
  termSquares: number;
  readonly means: Float64Array;
}

export type Peak = { readonly size: number; readonly row: number };

export interface ColumnState extends Ranked {
  /** The first rows of its own segment, of its last major change, and of the run of minor ones since, if any. */
  start: number;
  majorFrom: number;
  minorFrom: number | null;
  /** The model whose errors are ranked; or the values themselves are, if it takes them to be independent. */
  reference: number;
  ranksValues: boolean;
  /** The length of the cycle that they are net of, or 0. */
  period: number;
  /** The reference's errors, which show a new variance sooner than their ranks do. */
  readonly variance: Scored;
  /** The recent mean of the column's normal scores. */
  drift: number;
  /** The largest recent errors above the forecast and below it, each in descending order. */
  readonly peaks: [Peak[], Peak[]];
}

/** A series derived from columns `first` and `second`, or from a category column and one group of its labels. */
export interface Feature extends Ranked {
  readonly kind: 'pair' | 'share' | 'vector' | 'surprise';
  readonly first: number;
  readonly second: number;
}

/** A watched series, by its place in the detector's list of that kind. */
export interface Source {
  readonly kind: 'column' | 'variance' | 'memory' | 'feature' | 'score';
  readonly place: number;
}

export interface Found {
  readonly start: number;
  readonly logBayesFactor: number;
  /** Outside a column, the place of the alternative that found it. */
  readonly alternative: number;
  /** In a column: where the segment before began, and the run of minor change points; and what its rows were like. */
  readonly past: { earlier: number; minorFrom: number; isRestless: boolean; wandered: boolean } | null;
}

/** A change point that is minor so far, and is next graded at row `due`. */
export interface ChangePoint extends Source, Found {
  due: number;
  isCounted: boolean;
  /** The move in the level and its grade, if it was large enough but had not yet lasted. */
  early: { readonly move: number; readonly grade: number } | null;
}

export interface Detector {
  readonly random: Random;
  readonly columns: ColumnState[];
  /** Two for each column: the scores of the memory in its errors, and in their sizes. */
  memory: Scored[];
  features: Feature[];
  /** The row at which features are next added. */
  nextFeatures: number;
  scores: (Parameter & Scored)[];
  pending: ChangePoint[];
  /** Extreme rows close together, with each column's most extreme. They are reported once, unless they are a change. */
  burst: {
    start: number;
    last: number;
    extremes: Record<'place' | 'value' | 'residual' | 'surprise', number>[];
  } | null;
  /** The last major change: its rows, the largest move in it, and the column in which it was found, if any. */
  reported: { start: number; row: number; size: number; source: number | null } | null;
  minorChanges: number;
}

export function watchedAt({ columns, memory, features, scores }: Detector, { kind, place }: Source): Ranked | Scored {
  if (kind === 'variance') return columns[place].variance;
  return { column: columns, memory, feature: features, score: scores }[kind][place];
}

export function startRanked(alternatives: AlternativeSetName, since: number): Ranked {
  return { statistic: startStatistic(alternatives), sample: rankSampleOf(), since };
}

export function startScored(alternatives: AlternativeSetName): Scored {
  const statistic = startStatistic(alternatives);
  const means = new Float64Array(['scores', 'variance'].includes(alternatives) ? statistic.sums.length : 0).fill(1);
  return { statistic, count: 0, mean: 0, squares: 0, termSquares: 0, means };
}

export function startMemory(width: number): Scored[] {
  return Array.from({ length: 2 * width }, () => startScored('memory'));
}

export function startColumnState(start: number): ColumnState {
  const rows = { start, majorFrom: start, minorFrom: null, reference: 0, ranksValues: true, period: 0 };
  return { ...startRanked('column', start), ...rows, variance: startScored('variance'), drift: 0, peaks: [[], []] };
}

export function startDetector(width: number, seed: string, start = 0): Detector {
  const columns = Array.from({ length: width }, () => startColumnState(start));
  const watched = { columns, memory: startMemory(width), features: [], nextFeatures: 0, scores: [] };
  return { random: new Random(`${seed}/ranks`), ...watched, pending: [], burst: null, reported: null, minorChanges: 0 };
}
