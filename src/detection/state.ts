import { Random } from '../numerics/random.js';
import type { Parameter } from './context.js';
import { type RankSample, rankSampleOf } from './ranks.js';
import { startStatistic, type Statistic } from './statistic.js';

/** A series whose values are ranked in a sample of its past. */
export interface Ranked {
  readonly sample: RankSample;
  readonly statistic: Statistic;
  /** The first row of the sample. */
  since: number;
}

/** The largest recent errors on one side of a column's forecasts, in descending order, with their rows. */
export interface Peaks {
  sizes: number[];
  rows: number[];
}

export interface ColumnState extends Ranked {
  /** The first row of the column's own segment. */
  start: number;
  /** The first of the latest run of minor change points close together; null if the last was major, or there is none. */
  minorFrom: number | null;
  /** The model whose errors are ranked. It changes only while nothing is suspected, so that it cannot learn a change. */
  reference: number;
  /** That model has independent rows, so the values themselves are ranked. */
  ranksValues: boolean;
  /** The first row of the last major change in the column, or of the column. */
  majorFrom: number;
  /** The row at which the cycle that they are net of was fitted, or 0 if there is none. */
  cycleFitted: number;
  /** The reference's errors, which show a new variance sooner than their ranks do. */
  readonly variance: Scored;
  /** The recent mean of the column's normal scores. */
  drift: number;
  readonly peaks: [above: Peaks, below: Peaks];
}

/**
 * A series derived from the columns: the product of two columns' normal scores, whether a category column is in one
 * group of labels, the columns' scores along their recent drift, or the surprise of the models that join them.
 */
export interface Feature extends Ranked {
  readonly kind: 'pair' | 'share' | 'vector' | 'surprise';
  readonly first: number;
  readonly second: number;
}

/** A series of scores, which are standardised by their past in the segment. */
export interface Scored {
  readonly statistic: Statistic;
  /** The scores' number, mean and sum of squared deviations. */
  count: number;
  mean: number;
  squares: number;
  /** The mean square of a regression's term. */
  termSquares: number;
  /** The mean of each alternative's factor. */
  readonly means: Float64Array;
}

export type ScoreState = Parameter & Scored;

/** Where a change point was found, by its place in the detector's list of that kind. */
export interface Source {
  readonly kind: 'column' | 'feature' | 'score' | 'memory' | 'variance';
  readonly place: number;
}

/** What came before a change point in a column. */
export interface Past {
  /** The first row of the segment before, and of the run of minor change points that leads up to this one. */
  readonly earlier: number;
  readonly minorFrom: number;
  /** The last change point was minor, and not long ago. */
  readonly isRestless: boolean;
  /** The rows before depended on one another. */
  readonly wandered: boolean;
}

export interface Found {
  readonly start: number;
  readonly logBayesFactor: number;
  /** The place of the alternative that found it, outside a column. */
  readonly alternative: number;
  readonly past: Past | null;
}

/** A change point that is minor so far. */
export interface ChangePoint extends Source, Found {
  /** The row at which it is next graded. */
  due: number;
  /** It has been counted as minor. */
  isCounted: boolean;
  /** The move in the level and its grade, if it was large enough but had not yet lasted. */
  early: { readonly move: number; readonly grade: number } | null;
}

/** Extreme rows close together, which are reported once, and only if they do not turn out to be a major change. */
export interface Burst {
  readonly start: number;
  last: number;
  /** Each column's most extreme row. */
  readonly extremes: { place: number; value: number; expected: number; surprise: number }[];
}

export interface Detector {
  readonly random: Random;
  readonly columns: ColumnState[];
  features: Feature[];
  scores: ScoreState[];
  /** Two for each column: the scores of the memory in its errors, and in their sizes. */
  memory: Scored[];
  pending: ChangePoint[];
  burst: Burst | null;
  /** The last major change: its rows, the largest move in it, and the column in which it was found, if it was in one. */
  reported: { start: number; row: number; size: number; source: string | null } | null;
  minorChanges: number;
  /** The row at which features are next added. */
  nextFeatures: number;
}

export function watchedAt({ columns, features, scores, memory }: Detector, { kind, place }: Source): Ranked | Scored {
  return kind === 'variance' ? columns[place].variance : { column: columns, feature: features, score: scores, memory }[kind][place];
}

export function startRanked(alternatives: Statistic['alternatives'], since: number): Ranked {
  return { sample: rankSampleOf(), statistic: startStatistic(alternatives), since };
}

export function startScored(alternatives: Statistic['alternatives']): Scored {
  const statistic = startStatistic(alternatives);
  return { statistic, count: 0, mean: 0, squares: 0, termSquares: 0, means: new Float64Array(['scores', 'variance'].includes(alternatives) ? statistic.sums.length : 0).fill(1) };
}

export function startMemory(width: number): Scored[] {
  return Array.from({ length: 2 * width }, () => startScored('memory'));
}

export function startColumnState(start: number): ColumnState {
  const peaks = (): Peaks => ({ sizes: [], rows: [] });
  return { ...startRanked('column', start), start, minorFrom: null, reference: 0, ranksValues: true, majorFrom: start, cycleFitted: 0, variance: startScored('variance'), drift: 0, peaks: [peaks(), peaks()] };
}

export function startDetector(width: number, seed: string): Detector {
  return {
    random: new Random(`${seed}/ranks`),
    columns: Array.from({ length: width }, () => startColumnState(0)),
    features: [],
    scores: [],
    memory: startMemory(width),
    pending: [],
    burst: null,
    reported: null,
    minorChanges: 0,
    nextFeatures: 0,
  };
}
