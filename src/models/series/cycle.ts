// A cycle of any shape, as one value for each phase. It is frozen between fits, so it cannot learn a change unreported.
import { quantileInPlace } from '../../numerics/quantiles.js';
import { clamp, mean, present } from '../../numerics/statistics.js';
import type { Period } from '../context.js';

/** A stretch of one column. Row r of the stream is at position r − `start`, and NaN is missing. */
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
  /** What the other rows say of each row's phase: a forecast that has not seen the row. */
  readonly leftOut: Float64Array;
}

/** A cycle that is no whole number of rows needs at least this many phases. */
const FEWEST_PHASES = 64;
/** A row counts as at most this many median deviations from its phase's median. */
const CLIP = 4;

export function sliceSeries({ start, values, time }: Series, from: number, to: number): Series {
  return { start: from, values: values.subarray(from - start, to - start), time: time.subarray(from - start, to - start) };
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
function clipByPhase(values: Float64Array, phases: Int32Array, count: number): number {
  const edges = new Int32Array(count + 2);
  for (let index = 0; index < phases.length; index++) if (phases[index] >= 0) edges[phases[index] + 2]++;
  for (let phase = 2; phase < edges.length; phase++) edges[phase] += edges[phase - 1];
  const grouped = new Float64Array(edges[count + 1]);
  for (let index = 0; index < phases.length; index++)
    if (phases[index] >= 0) grouped[edges[phases[index] + 1]++] = values[index];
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
    result[phase] = result[phase - 1] + totals[(phase + reach) % length] - totals[(phase - reach - 1 + length) % length];
  return result;
}

/**
 * Classical decomposition: each phase's clipped mean, after a moving average over one period is taken out. Neighbouring
 * phases are pooled as far as leave-one-out errors bear out, but not across an edge (Lepski's rule), and over an eighth of the cycle if it must be `isSmooth`.
 */
export function fitCycle(period: Period, rows: number, series: Series, isSmooth: boolean): FittedCycle {
  const { start, time } = series;
  const isWhole = Math.abs(rows - Math.round(rows)) < 0.01 || period.unit !== 'rows';
  const count = Math.round(isWhole ? rows : Math.max(rows, Math.min(FEWEST_PHASES, series.values.length / 4)));
  const origin = period.unit === 'rows' ? start : (present(time).at(-1) ?? 0);
  const profile = new Float64Array(clamp(count, 2, series.values.length));
  const cycle = { period, origin, profile };
  const values = detrended(series.values, Math.round(rows));
  const phases = new Int32Array(values.length);
  for (let index = 0; index < values.length; index++) {
    const phase = phaseOf(cycle, start + index, time[index]);
    phases[index] = Number.isNaN(phase + values[index]) ? -1 : phase;
  }
  const noise = clipByPhase(values, phases, profile.length);
  const [totals, counts] = [new Float64Array(profile.length), new Float64Array(profile.length)];
  for (let index = 0; index < values.length; index++) {
    if (phases[index] < 0) continue;
    totals[phases[index]] += values[index];
    counts[phases[index]]++;
  }

  const [sums, sizes] = [totals.slice(), counts.slice()];
  const leftOutAt = (index: number, phase: number): number => {
    const isIn = Number(phases[index] >= 0);
    return sizes[phase] > isIn ? (sums[phase] - (values[index] || 0)) / (sizes[phase] - isIn) : 0;
  };
  const error = (): number =>
    phases.reduce((total, phase, index) => (phase < 0 ? total : total + (values[index] - leftOutAt(index, phase)) ** 2), 0);
  const isEdge = new Uint8Array(profile.length);
  for (let reach = 1, least = error(); reach <= profile.length >> 4; reach *= 2) {
    const narrower = [sums.slice(), sizes.slice()];
    const [wideSums, wideSizes] = [smoothed(totals, reach), smoothed(counts, reach)];
    for (let phase = 0; phase < profile.length; phase++) {
      const gap = Math.abs(wideSums[phase] / wideSizes[phase] - sums[phase] / sizes[phase]);
      if (!isSmooth && gap * Math.sqrt(sizes[phase]) > CLIP * noise) isEdge[phase] = 1;
      if (!isEdge[phase]) [sums[phase], sizes[phase]] = [wideSums[phase], wideSizes[phase]];
    }
    if (isSmooth || least > (least = error())) continue;
    [sums, sizes].forEach((part, place) => part.set(narrower[place]));
    break;
  }
  for (let phase = 0; phase < profile.length; phase++) profile[phase] = sums[phase] / sizes[phase] || 0;
  const centre = mean(profile);
  const leftOut = values.map((_, index) => leftOutAt(index, phaseOf(cycle, start + index, time[index])) - centre);
  for (let phase = 0; phase < profile.length; phase++) profile[phase] -= centre;
  return { cycle, leftOut };
}
