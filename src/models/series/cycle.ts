// A cycle of any shape, as one value for each phase. It is frozen between fits, so it cannot learn a change unreported.
import { quantileInPlace } from '../../numerics/quantiles.js';
import { clamp, mean, present } from '../../numerics/statistics.js';
import type { Period } from '../context.js';

/** Consecutive rows of one column. Row r of the stream is at position r − `start`, and NaN is missing. */
export interface Series {
  readonly start: number;
  readonly values: Float64Array;
  /** Epoch milliseconds, or NaN. */
  readonly time: Float64Array;
}

export interface Cycle {
  readonly period: Period;
  /** The row or time at the middle of the first phase. */
  readonly origin: number;
  /** Its mean is 0. */
  readonly profile: Float64Array;
}

export interface FittedCycle {
  readonly cycle: Cycle;
  /** Each row's forecast from the other cycles. */
  readonly leftOut: Float64Array;
}

/** A cycle that is no whole number of rows needs at least this many phases. */
const FEWEST_PHASES = 64;
/** A row counts as at most this many median deviations from its phase's median. */
const CLIP = 4;

export function sliceSeries({ start, values, time }: Series, from: number, to: number): Series {
  return {
    start: from,
    values: values.subarray(from - start, to - start),
    time: time.subarray(from - start, to - start),
  };
}

/** The typical time from one row to the next, or NaN. */
export function typicalStep(time: Float64Array): number {
  const steps = time.slice(1);
  for (let index = 0; index < steps.length; index++) steps[index] -= time[index];
  const step = quantileInPlace(present(steps), 0.5);
  return step > 0 ? step : NaN;
}

function phaseOf({ period, origin, profile }: Cycle, row: number, time: number): number {
  const turns = ((period.unit === 'rows' ? row : time) - origin) / period.length;
  return Math.round((turns - Math.floor(turns)) * profile.length) % profile.length;
}

/** NaN for a row that lacks the time which the cycle needs. */
export function cycleAt(cycle: Cycle | null, row: number, time: number): number {
  return cycle ? (cycle.profile[phaseOf(cycle, row, time)] ?? NaN) : 0;
}

export function withoutCycle(cycle: Cycle | null, { start, values, time }: Series): Float64Array {
  const adjusted = values.slice();
  for (let index = 0; cycle && index < values.length; index++)
    adjusted[index] -= cycleAt(cycle, start + index, time[index]);
  return adjusted;
}

/**
 * The values less their mean over the `span` rows around each, in which the extremes are clipped. That mean smears a
 * step in the level, so the rows around which it moves unusually fast are blanked.
 */
function detrended(values: Float64Array, span: number): Float64Array {
  const { length } = values;
  const known = present(values);
  const [low, centre, high] = [0.005, 0.5, 0.995].map((share) => quantileInPlace(known, share));
  const [sums, counts] = [new Float64Array(length + 1), new Float64Array(length + 1)];
  for (let index = 0; index < length; index++) {
    sums[index + 1] = sums[index] + (clamp(values[index], low, high) - centre || 0);
    counts[index + 1] = counts[index] + Number(!Number.isNaN(values[index]));
  }
  const meanFrom = (first: number): number => {
    const from = clamp(first, 0, Math.max(length - span, 0));
    const to = Math.min(from + span, length);
    return centre + (sums[to] - sums[from]) / (counts[to] - counts[from]);
  };
  const [result, moves] = [new Float64Array(length), new Float64Array(length)];
  for (let index = 0; index < length; index++) moves[index] = Math.abs(meanFrom(index) - meanFrom(index - span));
  const fastest = 2 * CLIP * quantileInPlace(present(moves), 0.5);
  for (let index = 0; index < length; index++)
    result[index] = moves[index] > fastest ? NaN : values[index] - meanFrom(index - (span >> 1));
  return result;
}

/** Clips each value to a band about its phase's median, in place. Returns their spread about those medians. */
function clipByPhase({ values, phases }: Folded, count: number): number {
  const edges = new Int32Array(count + 2);
  for (let index = 0; index < phases.length; index++) if (!Number.isNaN(values[index])) edges[phases[index] + 2]++;
  for (let phase = 2; phase < edges.length; phase++) edges[phase] += edges[phase - 1];
  const grouped = new Float64Array(edges[count + 1]);
  for (let index = 0; index < phases.length; index++)
    if (!Number.isNaN(values[index])) grouped[edges[phases[index] + 1]++] = values[index];
  const medians = new Float64Array(count);
  for (let phase = 0; phase < count; phase++) {
    const own = grouped.subarray(edges[phase], edges[phase + 1]);
    medians[phase] = quantileInPlace(own, 0.5);
    for (let index = 0; index < own.length; index++) own[index] = Math.abs(own[index] - medians[phase]);
  }
  const reach = CLIP * quantileInPlace(grouped, 0.6);
  for (let index = 0; index < phases.length; index++) {
    const centre = medians[phases[index]];
    if (phases[index] >= 0) values[index] = clamp(values[index], centre - reach, centre + reach);
  }
  return reach / 3;
}

/** The circular sums over `reach` phases to either side. */
function smoothed(totals: Float64Array, reach: number): Float64Array {
  const { length } = totals;
  const result = new Float64Array(length);
  for (let offset = -reach; offset <= reach; offset++) result[0] += totals[(offset + length) % length];
  for (let phase = 1; phase < length; phase++)
    result[phase] =
      result[phase - 1] + totals[(phase + reach) % length] - totals[(phase - reach - 1 + length) % length];
  return result;
}

/** The rows of a series, each with its phase and its place along the cycles laid end to end. */
interface Folded {
  /** Detrended and clipped; NaN where a row is left out of the fit. */
  readonly values: Float64Array;
  /** −1 where a row has no time. */
  readonly phases: Int32Array;
  readonly places: Float64Array;
}

/** Sums and counts of values: by phase, and for each row those of its own cycle that went into its phase's. */
interface Pooled {
  readonly sums: Float64Array;
  readonly counts: Float64Array;
  readonly ownSums: Float64Array;
  readonly ownCounts: Float64Array;
}

/** Pools the values within `reach` phases of each. */
function pool({ values, phases, places }: Folded, length: number, reach: number): Pooled {
  const [sums, counts] = [new Float64Array(length), new Float64Array(length)];
  const [ownSums, ownCounts] = [new Float64Array(values.length), new Float64Array(values.length)];
  for (let index = 0, from = 0, to = 0, sum = 0, count = 0; index < values.length; index++) {
    for (; to < values.length && places[to] <= places[index] + reach; to++) {
      if (Number.isNaN(values[to])) continue;
      sum += values[to];
      count++;
    }
    for (; places[from] < places[index] - reach; from++) {
      if (Number.isNaN(values[from])) continue;
      sum -= values[from];
      count--;
    }
    ownSums[index] = sum;
    ownCounts[index] = count;
    if (Number.isNaN(values[index])) continue;
    sums[phases[index]] += values[index];
    counts[phases[index]]++;
  }
  return { sums: smoothed(sums, reach), counts: smoothed(counts, reach), ownSums, ownCounts };
}

/** Puts the narrower pool back at the phases where the wider one's mean is further from it than `noise` allows. */
function keepEdges(wider: Pooled, narrower: Pooled, { phases }: Folded, isEdge: Uint8Array, noise: number): void {
  const { sums, counts } = narrower;
  for (let phase = 0; phase < sums.length; phase++) {
    const gap = Math.abs(wider.sums[phase] / wider.counts[phase] - sums[phase] / counts[phase]);
    if (gap * Math.sqrt(counts[phase]) > CLIP * noise) isEdge[phase] = 1;
    if (!isEdge[phase]) continue;
    wider.sums[phase] = sums[phase];
    wider.counts[phase] = counts[phase];
  }
  for (let index = 0; index < phases.length; index++) {
    if (!isEdge[phases[index]]) continue;
    wider.ownSums[index] = narrower.ownSums[index];
    wider.ownCounts[index] = narrower.ownCounts[index];
  }
}

/** Each row's forecast from the other cycles, with the sum of the squared errors. */
function crossValidate(
  { sums, counts, ownSums, ownCounts }: Pooled,
  { values, phases }: Folded,
): [Float64Array, number] {
  const forecasts = new Float64Array(values.length);
  let error = 0;
  for (let index = 0; index < values.length; index++) {
    const others = phases[index] < 0 ? 0 : counts[phases[index]] - ownCounts[index];
    if (others > 0) forecasts[index] = (sums[phases[index]] - ownSums[index]) / others;
    error += (values[index] - forecasts[index]) ** 2 || 0;
  }
  return [forecasts, error];
}

/**
 * Classical decomposition: each phase's clipped mean, after a moving average over one period is taken out. Neighbouring
 * phases are pooled as far as cross-validation supports, but not across an edge (Lepski's rule). A cycle that must be
 * smooth is pooled over an eighth of its length.
 */
export function fitCycle(period: Period, rows: number, series: Series, isSmooth: boolean): FittedCycle {
  const { start, time } = series;
  const isWhole = Math.abs(rows - Math.round(rows)) < 0.01 || period.unit !== 'rows';
  const wanted = Math.round(isWhole ? rows : Math.max(rows, Math.min(FEWEST_PHASES, time.length / 4)));
  const length = clamp(wanted, 2, time.length);
  const origin = period.unit === 'rows' ? start : (present(time).at(-1) ?? 0);
  const cycle = { period, origin, profile: new Float64Array(length) };
  const values = detrended(series.values, Math.round(rows));
  const folded = { values, phases: new Int32Array(time.length), places: new Float64Array(time.length) };
  for (let index = 0, last = 0, place = 0; index < time.length; index++) {
    const phase = phaseOf(cycle, start + index, time[index]);
    if (phase >= 0) place += (phase - last + length) % length;
    else values[index] = NaN;
    if (phase >= 0) last = phase;
    folded.phases[index] = phase >= 0 ? phase : -1;
    folded.places[index] = place;
  }
  const noise = clipByPhase(folded, length);

  const widest = length >> 4;
  let pooled = pool(folded, length, isSmooth ? widest : 0);
  let [leftOut, least] = crossValidate(pooled, folded);
  const isEdge = new Uint8Array(length);
  for (let reach = 1; !isSmooth && reach <= widest; reach *= 2) {
    const wider = pool(folded, length, reach);
    keepEdges(wider, pooled, folded, isEdge, noise);
    const [forecasts, error] = crossValidate(wider, folded);
    if (error >= least) break;
    [pooled, leftOut, least] = [wider, forecasts, error];
  }
  const profile = pooled.sums.map((sum, phase) => (pooled.counts[phase] > 0 ? sum / pooled.counts[phase] : 0));
  const centre = mean(profile);
  for (const part of [profile, leftOut]) for (let index = 0; index < part.length; index++) part[index] -= centre;
  return { cycle: { ...cycle, profile }, leftOut };
}
