// What the three families of filter share. The filters of a column lie end to end in one array, each in these cells.

export enum Cell {
  /** The model's posterior probability. At 0 it is no longer run. */
  Weight,
  /** The probability that the last reading was an outlier. */
  Outlier,
  /** Expected transition counts: inliers, outliers after an inlier, outliers, and outliers after an outlier. */
  Inliers,
  BurstStarts,
  Outliers,
  RepeatOutliers,
  /** Readings that were at the model's atom, and the others. */
  Atoms,
  NonAtoms,
  /** The last forecast, its deviation, and the last reading's standardised error. */
  Location,
  Deviation,
  Error,
  /** The first of the cells that are a family's own. */
  Own,
  Count = 27,
}

/** The parameters of the hidden Markov model in levels.ts. */
export interface Levels {
  readonly means: number[];
  readonly deviations: number[];
  /** Row by row: the chance of going from one level to another. */
  readonly transitions: number[];
  /** The most rows that each level has lasted. */
  readonly longest: number[];
}

/** What was fitted to a column's retained rows, in the filters' units. A model that needs a missing part is not run. */
export interface Shape {
  /** The values lie beyond `bound`, on the side of `sign`, with a long tail. */
  skew: { readonly bound: number; readonly sign: number } | null;
  mode: number | null;
  /** The values are whole steps above this one. */
  zero: number | null;
  levels: Levels | null;
}

/** One row of a column, less its cycle and in the filters' units. */
export interface Reading {
  value: number;
  isRepeat: boolean;
  /** The step to which values are rounded. A probability divided by it is a density. */
  resolution: number;
  /** Whether the column has lately been repeating its values. */
  holds: boolean;
  shape: Shape;
}

/** The Cauchy density of an outlier, or of a new level, at a distance from the forecast. */
export function jumpDensity(distance: number, scale: number): number {
  return scale / (Math.PI * (scale * scale + distance * distance));
}
