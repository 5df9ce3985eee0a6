/** The priors and limits of the per-column models. `npm run bench:constants` halves and doubles each. */
export const SERIES_PRIORS = {
  /** The scale of the Cauchy that scores an outlier or a new level, in forecast deviations. */
  jumpScale: 7,
  /** The share of rows that start a burst of outliers, before any has been seen. */
  outlierRate: 0.01,
  /** The least chance that an outlier follows another. */
  outlierPersistence: 0.3,
  /** A new segment takes the old noise as this many rows' worth of prior. */
  noiseRows: 3,
  /** After t rows with k change points, the chance of one more in a row is this × (k + 1) / (t + 50). */
  hazard: 0.3,
  /** In an old segment, a restart is followed only while its log odds exceed this, plus `leastGain` for each of its rows. */
  leastLogOdds: -7,
  /** In nats a row. A fainter change is left to the detector's rank statistics, which cost less. */
  leastGain: 0.05,
  /** A held value or a known level lasts at most this many rows on average. Rarer moves are changes. */
  longestStay: 32,
  /** A cycle that is no day, week or year must have come this often before its sharp edges are expected. */
  sharpCycles: 5,
};

/** How many of a column's latest rows are kept: three days at one a minute, or two weeks at one in five minutes. */
export const RETAINED_ROWS = 4608;
