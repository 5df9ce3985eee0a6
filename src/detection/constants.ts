/** The detector's tuned numbers. `npm run bench:constants` halves and doubles each. Lengths are in rows. */
export const TUNING = {
  /** The past values that a row is ranked among. Fewer blur the tails; more cost time. A change is learned by then. */
  rankSample: 1024,
  /** The smallest shift looked for, in standard deviations. It takes some 400 rows to find. */
  smallestShift: 0.25,
  /** The share of a column's budget that goes to the score of its variance, which is slower to show than a shift. */
  varianceWeight: 0.3,
  /** The prior odds of each rarer kind of change in the ranks, against a shift of middle size. */
  shapeWeight: 0.12,
  /** The budget of the pairs, and of the parameters, beside that of the columns. Most changes show in a column. */
  derivedWeight: 0.25,
  /** A standardised score is clipped here, so that no one row makes a change. */
  scoreClip: 3,
  /** No move is graded on fewer rows: the median of four is the first to withstand an outlier. */
  firstSpan: 4,
  /** The same for a spread, a shape or a score, which a short burst can mimic. */
  firstSpreadSpan: 24,
  /** The quantile of the past moves that counts as usual. A few bursts or steps stay above it. */
  usualQuantile: 0.9,
  /** How many usual moves make a major one. */
  majorFactor: 3.3,
  /** The same for the noise of a calm series. It is below the Bayes factor's own threshold, so it adds no delay. */
  calmFactor: 1.7,
  /** The past is cut into at least this many blocks, and a quantile of so few is taken to be twice too small. */
  fewestBlocks: 10,
  /** A move that only just counts must last this long, times the root of the number of columns. */
  lastingRows: 6,
  /** And it must have this much past, times the same. */
  firstHistory: 30,
  /** An excursion that is longer than this is two changes and not a burst. */
  longestBurst: 32,
  /** After this many bursts of its size, a move must outlast them. */
  ordinaryBursts: 2,
  /** The share of the threshold that an outlier's surprise must reach. Its being a peak makes up the rest. */
  outlierShare: 0.7,
  /** A burst has passed after this many ordinary rows. */
  calmRows: 5,
  /** An outlier is a record, or `peakFactor` times the peak of this rank, so that a few wild ones hide no others. */
  peakRank: 4,
  peakFactor: 2,
  /** Peaks are remembered for this share of the budget, so each side has a record by chance about once in it. */
  peakMemory: 0.75,
  /** A fault in the data must last this long, so that a hiccup is no alert. */
  shortestFault: 16,
  /** The share of the sound rows that a surge of faults is taken to spoil. */
  surgeShare: 0.25,
  /** A stuck value outlasts every earlier repeat this many times over. */
  stuckFactor: 4,
};
