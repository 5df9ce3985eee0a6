import { cholesky, solve } from '../numerics/cholesky.js';
import { sliceRows } from '../numerics/columns.js';
import { gram } from '../numerics/gram.js';
import { temporary } from '../numerics/pool.js';
import { quantileInPlace, quantileOfSorted } from '../numerics/quantiles.js';
import { dot, present, sum } from '../numerics/statistics.js';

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
  const steps = temporary(Math.max(values.length - 1, 0));
  for (let index = 0; index < steps.length; index++) steps[index] = Math.abs(values[index + 1] - values[index]);
  return SPIKE_FACTOR * quantileInPlace(present(steps), 0.9) || Infinity;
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

/** The rows of one fit at a time: the features and, last, the value. */
let fittedRows: Float64Array[] = [];

/** The sums of products of the features and, last, the value, over the ordinary rows. */
function productsOf(baseline: Baseline, values: Float64Array): Float64Array {
  if (!(fittedRows[0]?.length >= values.length)) {
    fittedRows = Array.from({ length: FEATURES + 1 }, () => new Float64Array(2 * values.length));
  }
  const [ones, rows, lags1, lags2, averages4, averages16, averages64, centred] = fittedRows;
  const { features } = baseline;
  rewindBaseline(baseline, values);
  let count = 0;
  for (let index = 0, trusted = false; index < values.length; index++) {
    ones[count] = 1;
    rows[count] = features[ROW];
    lags1[count] = features[LAG1];
    lags2[count] = features[LAG2];
    averages4[count] = features[AVERAGE4];
    averages16[count] = features[AVERAGE16];
    averages64[count] = features[AVERAGE64];
    centred[count] = values[index] - baseline.centre;
    const ordinary = advance(baseline, centred[count], lags1[count]);
    if (ordinary && trusted) count++;
    trusted = ordinary;
  }
  return gram(sliceRows(fittedRows, 0, count));
}

/** One rival's least squares: its coefficients among all the features, and the squares that they explain. */
function fitRival(rival: readonly number[], products: Float64Array): [Float64Array, explained: number] | null {
  const size = rival.length;
  const [own, pulls] = [temporary(size * size), temporary(size)];
  for (let row = 0; row < size; row++) {
    pulls[row] = products[FEATURES * (FEATURES + 1) + rival[row]];
    for (let column = 0; column <= row; column++) {
      own[row * size + column] = products[rival[row] * (FEATURES + 1) + rival[column]];
    }
  }
  const factor = cholesky(own, size);
  if (!factor) return null;
  const fitted = solve(factor, pulls);
  const coefficients = new Float64Array(FEATURES);
  for (let index = 0; index < size; index++) coefficients[rival[index]] = fitted[index];
  return [coefficients, dot(fitted, pulls)];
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
  const sorted = present(values).subarray(-SORTED_ROWS).sort();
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
    const fit = fitRival(rival, products);
    if (!fit) continue;
    const [coefficients, explained] = fit;
    const squares = Math.max(total - explained, 1e-12 * total);
    const logEvidence = -0.5 * Math.log(squares / count) - penaltyOf(rival, count) / count;
    if (!(logEvidence > best.logEvidence && isSensible(coefficients))) continue;
    best = { coefficients: rival.length > 1 ? coefficients : null, logEvidence };
  }
  const baseline = best.coefficients || seasonal ? { ...base, coefficients: best.coefficients } : levelBaseline();
  return { baseline, logEvidence: best.logEvidence };
}

export function isLevel(baseline: Baseline): boolean {
  return !baseline.coefficients && !baseline.seasonal;
}
