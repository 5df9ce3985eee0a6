import { Random } from '../numerics/random.js';
import type { Parameter } from './context.js';
import { type RankSample, rankSampleOf } from './ranks.js';
import { startStatistic, type Statistic } from './statistic.js';

/** A series whose values are ranked in a sample of its past. */
export interface Ranked {
  readonly sample: RankSample;
  readonly statistic: Statistic;
}

/** The largest recent errors on one side of a column's forecasts, in descending order, with their rows. */
export interface Peaks {
  sizes: number[];
  rows: number[];
}

export interface ColumnState extends Ranked {
  /** The first row of the column's own segment. */
  start: number;
  /** That of the segment before, and whether its rows depended on one another. */
  earlier: number;
  wandered: boolean;
  /** The model whose errors are ranked. It changes only while nothing is suspected, so that it cannot learn a change. */
  reference: number;
  /** The row at which the cycle that they are net of was fitted, or 0 if there is none. */
  cycleFitted: number;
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
  /** The first row of its sample. */
  since: number;
}

/** One parameter's scores in the current segment. */
export interface ScoreState extends Parameter {
  readonly statistic: Statistic;
  /** The scores' number, mean and sum of squared deviations. */
  count: number;
  mean: number;
  squares: number;
  /** The recent mean of the squared deviations. */
  recent: number;
  /** The mean of each alternative's factor. */
  readonly means: Float64Array;
}

/** Where a change point was found, by its place in the detector's list of that kind. */
export interface Source {
  readonly kind: 'column' | 'feature' | 'score';
  readonly place: number;
}

/** A change point that is minor so far. */
export interface ChangePoint extends Source {
  readonly start: number;
  readonly logBayesFactor: number;
  /** The place of the alternative that found it, or −1 if a restart did. */
  readonly alternative: number;
  /** The row at which it is next graded. */
  due: number;
  /** It has been counted as minor. */
  isCounted: boolean;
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
  pending: ChangePoint[];
  burst: Burst | null;
  /** The last major change: its rows, the largest move in it, and the column in which it was found, if it was in one. */
  reported: { start: number; row: number; size: number; source: string | null } | null;
  minorChanges: number;
  /** The row at which features are next added. */
  nextFeatures: number;
}

export function startRanked(alternatives: Statistic['alternatives']): Ranked {
  return { sample: rankSampleOf(), statistic: startStatistic(alternatives) };
}

export function startColumnState(start: number): ColumnState {
  const peaks = (): Peaks => ({ sizes: [], rows: [] });
  return { ...startRanked('column'), start, earlier: start, wandered: false, reference: 0, cycleFitted: 0, drift: 0, peaks: [peaks(), peaks()] };
}

export function startDetector(width: number, seed: string): Detector {
  return {
    random: new Random(`${seed}/ranks`),
    columns: Array.from({ length: width }, () => startColumnState(0)),
    features: [],
    scores: [],
    pending: [],
    burst: null,
    reported: null,
    minorChanges: 0,
    nextFeatures: 0,
  };
}
