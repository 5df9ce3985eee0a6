import FFT from 'fft.js';
import type { Period } from '../models/context.js';
import { parsePeriod } from '../models/period.js';
import { temporary } from '../numerics/pool.js';
import { exceedsMedian, quantileInPlace } from '../numerics/quantiles.js';
import { argMax, clamp, correlation, present } from '../numerics/statistics.js';
import { learnSeason, type Season, startSeason, withoutSeason } from './season.js';

const CALENDAR = ['1d', '1w', '1y'].map(parsePeriod);
const FEWEST_CYCLES = 2.5;
const SHORTEST_CYCLE = 3;
/** How many times the noise around it a spectral peak must reach to be worth a trial. */
const NOTABLE_PEAK = 12;
/** The t statistic that a cycle's out-of-sample forecasts must reach. */
const CONVINCING = 5.5;
/** A longer or less natural period must forecast this much better than the best so far. */
const PREFERENCE = 1.05;

/** The change over each `lag` rows. */
function differences(series: Float64Array, lag: number): Float64Array {
  const result = temporary(Math.max(series.length - lag, 0));
  for (let index = 0; index < result.length; index++) result[index] = series[index + lag] - series[index];
  return result;
}

/** The typical time from one row to the next, or NaN. */
export function typicalStep(time: Float64Array): number {
  const step = quantileInPlace(present(differences(time, 1)), 0.5);
  return step > 0 ? step : NaN;
}

/** By size. Setting one up costs more than running it. */
const transforms = new Map<number, { fourier: FFT; input: Float64Array; output: Float64Array }>();

/** The periodogram of the values, with their extremes clipped, tapered, and padded to `size`. */
function powerSpectrum(values: Float64Array, size: number): Float64Array {
  const known = present(values);
  const [centre, low, high] = [0.5, 0.005, 0.995].map((share) => quantileInPlace(known, share));
  const transform = transforms.get(size) ?? {
    fourier: new FFT(size),
    input: new Float64Array(size),
    output: new Float64Array(2 * size),
  };
  transforms.set(size, transform);
  const { fourier, input, output } = transform;
  input.fill(0);
  // The taper is a sine, which each step gets from the two before it.
  const angle = Math.PI / values.length;
  const turn = 2 * Math.cos(angle);
  for (let index = 0, taper = Math.sin(angle / 2), before = -taper; index < values.length; index++) {
    input[index] = (clamp(values[index], low, high) - centre || 0) * taper * taper;
    const next = turn * taper - before;
    before = taper;
    taper = next;
  }
  fourier.realTransform(output, input);
  const power = temporary(size / 2);
  for (let bin = 0; bin < power.length; bin++) power[bin] = output[2 * bin] ** 2 + output[2 * bin + 1] ** 2;
  return power;
}

/** The period, in rows, of the spectral peak that stands highest above its surroundings. */
function spectralPeak(values: Float64Array): number | null {
  const size = 2 ** Math.ceil(Math.log2(3 * values.length));
  const power = powerSpectrum(values, size);
  const resolution = size / values.length;
  const peaks: number[] = [];
  for (let from = Math.ceil(FEWEST_CYCLES * resolution); from < size / SHORTEST_CYCLE; from *= 2) {
    const peak = from + argMax(power.subarray(from, Math.min(2 * from, size / SHORTEST_CYCLE + 1)));
    const surroundings = power.subarray(from >> 1, Math.max(3 * from, 16 * resolution));
    const isPeak = power[peak] > Math.max(power[peak - 1], power[peak + 1]);
    if (isPeak && exceedsMedian(power[peak] / NOTABLE_PEAK, surroundings)) peaks.push(peak);
  }
  if (peaks.length === 0) return null;
  const peak = peaks[argMax(peaks.map((bin) => power[bin] * bin))];
  const [left, middle, right] = [peak - 1, peak, peak + 1].map((bin) => Math.log(power[bin]));
  return size / (peak + (0.5 * (left - right)) / (left - 2 * middle + right) || peak);
}

/** Most cycles are a whole number of rows, and the estimate is good to a fraction of one over the rows seen. */
function rounded(period: number, rows: number): number {
  return Math.abs(Math.round(period) - period) < (0.1 * period * period) / rows ? Math.round(period) : period;
}

export function trainedSeason(period: Period, values: Float64Array, time: Float64Array, from: number): Season {
  const season = startSeason(period, period.unit === 'rows' ? period.length : period.length / typicalStep(time) || 24);
  for (let index = 0; index < values.length; index++) learnSeason(season, from + index, time[index], values[index]);
  return season;
}

/** How well a season foretold the series' moves over `lag` rows. Moves, unlike levels, are nearly independent. */
function skill(season: Season, values: Float64Array, from: number, lag: number): { fit: number; statistic: number } {
  const expected = withoutSeason(season, values, from);
  for (let index = 0; index < values.length; index++) expected[index] = values[index] - expected[index];
  const moves = (series: Float64Array): Float64Array => {
    const all = differences(series, lag);
    const sizes = present(all);
    for (let index = 0; index < sizes.length; index++) sizes[index] = Math.abs(sizes[index]);
    const reach = quantileInPlace(sizes, 0.98);
    for (let index = 0; index < all.length; index++) all[index] = clamp(all[index], -reach, reach);
    return all;
  };
  const foretold = moves(expected);
  const fit = Math.min(correlation(foretold, moves(values)), 0.999);
  return { fit, statistic: (fit * Math.sqrt(present(foretold).length / lag)) / Math.sqrt(1 - fit * fit) };
}

/**
 * Looks for a cycle in `values`, which begin at row `from`. The calendar and the spectrum only nominate periods. Each
 * is then tried on the rows, and must have forecast cycles that it had not yet seen.
 */
export function findSeason(
  values: Float64Array,
  time: Float64Array,
  from: number,
  current: Season | null,
): Season | null {
  const peak = spectralPeak(values);
  const step = typicalStep(time);
  const rowsIn = ({ length, unit }: Period): number => (unit === 'rows' ? length : length / step);
  const multiples = peak === null ? [] : [1, 2, 3].map((multiple) => rounded(multiple * peak, values.length));
  const trials = [...CALENDAR, ...multiples.map((length): Period => ({ length, unit: 'rows' }))]
    .filter((period) => rowsIn(period) >= SHORTEST_CYCLE - 0.1 && rowsIn(period) * 2 <= values.length)
    .map((period) => trainedSeason(period, values, time, from));
  const lagOf = ({ rows }: Season): number => Math.max(Math.round(rows / 8), 1);
  const convincing = trials.filter((season) => skill(season, values, from, lagOf(season)).statistic > CONVINCING);
  if (convincing.length === 0) return current;

  const lag = Math.min(...convincing.map(lagOf));
  const unexplained = (season: Season): number => 1 - Math.max(skill(season, values, from, lag).fit, 0) ** 2;
  return convincing.reduce(
    (best, season) => (PREFERENCE * unexplained(season) < unexplained(best) ? season : best),
    current ?? convincing[0],
  );
}
