import type { ColumnModel, Forecast } from '../models/series/column.js';
import { type Series, sliceSeries, withoutCycle } from '../models/series/cycle.js';
import { RETAINED_ROWS } from '../models/series/priors.js';
import type { ColumnChange } from './finding.js';

/** A column as the detector sees it. A target is a `relation`: its values are the models' prediction errors. */
export interface WatchedColumn {
  readonly name: string;
  readonly kind: 'number' | 'category' | 'relation';
  readonly series: Series;
  /** Null for a category. */
  readonly model: ColumnModel | null;
  /** Of the row in hand. */
  readonly forecast: Forecast;
  /** A category's labels, by code. */
  readonly labels: readonly string[];
}

/** One coordinate of one factor of one model, each by its place. */
export interface Parameter {
  readonly model: number;
  readonly part: number;
  readonly coordinate: number;
}

/** The gradient of each row's log likelihood in one parameter, from row `start` on. */
export interface ParameterScores extends Parameter {
  /** The model's probability, shared among its parameters. */
  readonly weight: number;
  /** The model carries a state from row to row. */
  readonly isRecurrent: boolean;
  readonly start: number;
  readonly values: Float64Array;
  /** For a regression, what each row's error was multiplied by. */
  readonly terms?: Float64Array;
}

/** All that the detector is told: the models' view of the rows, and which alerts the user wants. */
export interface Context {
  readonly columns: readonly WatchedColumn[];
  readonly scores: readonly ParameterScores[];
  /** A row's negative log density under the models that describe the columns together. */
  surpriseAt(row: number): number;
  /** Some model gives no scores, so a change in it shows only in that. */
  readonly lacksScores: boolean;
  /** How the parameter's factor differs on rows `start` … `end` − 1 from the rows before. */
  describeParameter(parameter: Parameter, start: number, end: number): ColumnChange | null;
  /** Whether the user's models, which may know more than the columns' own, foretold those rows. */
  isForetold(start: number, end: number, wouldScoresShow: boolean): boolean;
  readonly falseAlarmEvery: number;
  readonly minShift: number;
  readonly changes: 'major' | 'all';
}

/** A column's retained values before row `end`, less its cycle. */
export function retainedValues({ series, model }: WatchedColumn, end: number): Float64Array {
  return withoutCycle(model?.cycle ?? null, sliceSeries(series, Math.max(end - RETAINED_ROWS, series.start), end));
}
