import { cholesky, solve } from '../numerics/cholesky.js';
import { dot, present, quantileOfSorted, sum } from '../numerics/statistics.js';

/** What a forecast may draw on. The averages fade over about 4, 16 and 64 rows. */
const [ONE, ROW, LAG1, LAG2, AVERAGE4, AVERAGE16, AVERAGE64, FEATURES] = [0, 1, 2, 3, 4, 5, 6, 7];
const MEMORIES = [
  [],
  [LAG1],
  [LAG1, LAG2],
  [LAG1, AVERAGE4],
  [LAG1, AVERAGE16],
  [LAG1, LAG2, AVERAGE4, AVERAGE16, AVERAGE64],
];
/** The rival baselines: each kind of memory, with and without a trend. The first is a constant level. */
const RIVALS = MEMORIES.flatMap((memory) => [
  [ONE, ...memory],
  [ONE, ROW, ...memory],
]);
/** A constant level keeps the false-alarm guarantee, so a rival must beat it by this many nats. */
const LEVEL_HEAD_START = 2;
/** A short stretch of any wandering series looks like a trend, far more often than Schwarz's rule allows for. */
const DRIFT_HANDICAP = 3;
/** In nats a row. Leaving out spikes lends heavy-tailed noise a slight autocorrelation, which is no memory. */
const LEAST_MEMORY_GAIN = 0.006;
/** A step this many times the 90th percentile of steps may be a spike. For normal data that is 5σ. */
const SPIKE_FACTOR = 3;
/** Quantiles come from this many of the latest rows, since sorting them all would cost more than the fit. */
const SORTED_ROWS = 512;

/**
 * What is normal for a series: a forecast whose errors are close to independent. It is frozen between fits, so it
 * cannot quietly learn a change.
 */
export interface Baseline {
  /** Null for a constant level, where the values themselves are ranked. */
  readonly coefficients: Float64Array | null;
  readonly seasonal: boolean;
  /** Subtracted from every value, so that a large offset costs no precision. */
  readonly centre: number;
  /** A larger step from one row to the next is left out of the features unless the row after bears it out. */
  readonly spike: number;
  /** The spacing of quantised values, else 0. */
  readonly quantum: number;
  readonly features: Float64Array;
  spiked: boolean;
}

export function levelBaseline(): Baseline {
  const features = new Float64Array(FEATURES);
  return { coefficients: null, seasonal: false, centre: 0, spike: Infinity, quantum: 0, features, spiked: false };
}

/** Puts the features at the first of `values`. */
export function rewindBaseline(baseline: Baseline, values: Float64Array): void {
  const opening = present(values.subarray(0, 64)).subarray(0, 3).sort();
  baseline.features.fill(opening.length > 0 ? opening[opening.length >> 1] - baseline.centre : 0);
  baseline.features.set([1, 0], ONE);
  baseline.spiked = false;
}

/** A copy that can go again over the `values` that the baseline has just seen. */
export function replayOf(baseline: Baseline, values: Float64Array): Baseline {
  const copy = { ...baseline, features: baseline.features.slice() };
  rewindBaseline(copy, values);
  copy.features[ROW] = baseline.features[ROW] - values.length;
  return copy;
}

/** Takes in a centred value. Returns whether it was an ordinary step. */
function advance(baseline: Baseline, value: number, standIn: number): boolean {
  const { features } = baseline;
  const ordinary = Math.abs(value - features[LAG1]) <= baseline.spike;
  const kept = ordinary || (baseline.spiked && !Number.isNaN(value)) ? value : standIn;
  baseline.spiked = !ordinary && !baseline.spiked;
  features[ROW]++;
  features[LAG2] = features[LAG1];
  features[LAG1] = kept;
  features[AVERAGE4] += (kept - features[AVERAGE4]) / 4;
  features[AVERAGE16] += (kept - features[AVERAGE16]) / 16;
  features[AVERAGE64] += (kept - features[AVERAGE64]) / 64;
  return ordinary;
}

/** The forecast error of the next value, less its season if the baseline has one. Moves the baseline on by a row. */
export function nextResidual(baseline: Baseline, value: number): number {
  const centred = value - baseline.centre;
  if (!baseline.coefficients) return centred;
  const { features } = baseline;
  const forecast = dot(baseline.coefficients, features);
  // A forecast stands in for a gap or a spike, but is kept from running away over a long one.
  const nearby = Math.abs(forecast - features[LAG1]) <= baseline.spike && !baseline.spiked;
  advance(baseline, centred, nearby ? forecast : features[LAG1]);
  return centred - forecast;
}

/** The size of step beyond which a value may be a spike. */
export function spikeLimit(series: Float64Array): number {
  const values = series.subarray(-SORTED_ROWS);
  const steps = present(values.subarray(1).map((value, index) => Math.abs(value - values[index]))).sort();
  return SPIKE_FACTOR * quantileOfSorted(steps, 0.9) || Infinity;
}

/** The smallest gap between distinct values, if at least half of the values are repeats. */
function quantumOf(sorted: Float64Array): number {
  let [distinct, smallest] = [1, Infinity];
  for (let index = 1; index < sorted.length; index++) {
    if (sorted[index] === sorted[index - 1]) continue;
    distinct++;
    smallest = Math.min(smallest, sorted[index] - sorted[index - 1]);
  }
  return distinct > 1 && distinct <= sorted.length / 2 ? smallest : 0;
}

/** The sums of products of the features and, last, the value, over the ordinary rows. */
function productsOf(baseline: Baseline, values: Float64Array): Float64Array {
  const size = FEATURES + 1;
  const products = new Float64Array(size * size);
  const row = new Float64Array(size);
  rewindBaseline(baseline, values);
  for (let index = 0, trusted = false; index < values.length; index++) {
    for (let at = 0; at < FEATURES; at++) row[at] = baseline.features[at];
    row[FEATURES] = values[index] - baseline.centre;
    const ordinary = advance(baseline, row[FEATURES], row[LAG1]);
    for (let first = 0; ordinary && trusted && first < size; first++) {
      for (let second = 0; second <= first; second++) products[first * size + second] += row[first] * row[second];
    }
    trusted = ordinary;
  }
  return products;
}

function penaltyOf(rival: readonly number[], rows: number): number {
  const schwarz = 0.5 * rival.length * Math.log(rows);
  if (!rival.includes(LAG1)) return schwarz - (rival.length === 1 ? LEVEL_HEAD_START : 0);
  return schwarz + LEAST_MEMORY_GAIN * rows + (rival.includes(ROW) ? DRIFT_HANDICAP : 0);
}

/** Least squares on few rows likes to lean against the slow averages, which runs away as soon as it is extrapolated. */
function isSensible(coefficients: Float64Array): boolean {
  return coefficients[AVERAGE16] + coefficients[AVERAGE64] > -0.2 && sum(coefficients.subarray(LAG1)) < 1.05;
}

export interface Fit {
  readonly baseline: Baseline;
  /** Schwarz's approximation, for each row. */
  readonly logEvidence: number;
}

/** Chooses among the rival baselines by their evidence on `values`. */
export function fitBaseline(values: Float64Array, seasonal: boolean): Fit {
  const sorted = present(values).slice(-SORTED_ROWS).sort();
  const centre = quantileOfSorted(sorted, 0.5);
  // A series that mostly sits at one value is not a line plus noise, whatever least squares makes of it.
  const mostlyOneValue = [0.25, 0.75].every((share) => quantileOfSorted(sorted, share) === centre);
  if (sorted.length < 8 || mostlyOneValue) return { baseline: levelBaseline(), logEvidence: Infinity };

  const base = { ...levelBaseline(), seasonal, centre, spike: spikeLimit(values), quantum: quantumOf(sorted) };
  const products = productsOf(base, values);
  const size = FEATURES + 1;
  const count = products[0];
  const total = products[size * size - 1];
  let best = { coefficients: null as Float64Array | null, logEvidence: -Infinity };
  for (const rival of RIVALS.filter(({ length }) => 5 * length <= count)) {
    const gram = Float64Array.from(rival.flatMap((first) => rival.map((second) => products[first * size + second])));
    const factor = cholesky(gram, rival.length);
    if (!factor) continue;
    const pulls = Float64Array.from(rival, (feature) => products[FEATURES * size + feature]);
    const fitted = solve(factor, pulls);
    const squares = Math.max(total - dot(fitted, pulls), 1e-12 * total);
    const logEvidence = -0.5 * Math.log(squares / count) - penaltyOf(rival, count) / count;
    if (!(logEvidence > best.logEvidence)) continue;
    const coefficients = new Float64Array(FEATURES);
    rival.forEach((feature, index) => (coefficients[feature] = fitted[index]));
    if (!isSensible(coefficients)) continue;
    best = { coefficients: rival.length > 1 ? coefficients : null, logEvidence };
  }
  const baseline = best.coefficients || seasonal ? { ...base, coefficients: best.coefficients } : levelBaseline();
  return { baseline, logEvidence: best.logEvidence };
}

export function isLevel(baseline: Baseline): boolean {
  return !baseline.coefficients && !baseline.seasonal;
}
