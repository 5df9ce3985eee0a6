// Proposes the period of a cycle. The evidence then decides whether to use it, in refit.ts.
import FFT from 'fft.js';
import { exceedsMedian, quantileInPlace } from '../../numerics/quantiles.js';
import { argMax, clamp, present } from '../../numerics/statistics.js';
import type { Period } from '../context.js';
import { parsePeriod } from '../period.js';
import { fitCycle, type FittedCycle, type Series, typicalStep } from './cycle.js';
import { SERIES_PRIORS } from './priors.js';

const CALENDAR = ['1h', '1d', '1w', '1y'].map(parsePeriod);
const [FEWEST_CYCLES, SHORTEST_CYCLE] = [3, 2];
/** How many times the power around it a spectral peak must reach, and in standard errors an autocorrelation. */
const [NOTABLE_PEAK, NOTABLE_CORRELATION] = [12, 5];
/** A period that is later in the list must cut the forecast error by this share more. */
const PREFERENCE = 0.02;

/** By size. Setting one up costs more than running it. */
const transforms = new Map<number, { fourier: FFT; input: Float64Array; output: Float64Array }>();

/** The transform of what `fill` writes, as pairs of real and imaginary parts, in an array that the next call reuses. */
function transformOf(size: number, fill: (input: Float64Array) => void): Float64Array {
  if (!transforms.has(size))
    transforms.set(size, { fourier: new FFT(size), input: new Float64Array(size), output: new Float64Array(2 * size) });
  const { fourier, input, output } = transforms.get(size)!;
  fill(input.fill(0));
  fourier.realTransform(output, input);
  return output;
}

/** The periodogram of the steps from row to row, with the largest clipped. Steps make a wandering series' one flat. */
function periodogram(values: Float64Array, size: number): Float64Array {
  const known = present(values);
  const [low, high] = [0.002, 0.998].map((share) => quantileInPlace(known, share));
  const output = transformOf(size, (input) => {
    for (let index = 1, last = clamp(values[0], low, high); index < values.length; index++) {
      const value = clamp(values[index], low, high);
      input[index] = (value - last) / (high - low) || 0;
      if (!Number.isNaN(value)) last = value;
    }
  });
  const power = new Float64Array(size / 2 + 1);
  for (let bin = 1; bin < power.length; bin++) power[bin] = output[2 * bin] ** 2 + output[2 * bin + 1] ** 2;
  return power;
}

/** The period of the spectral peak that has the most variance, among those that stand well above their surroundings. */
function spectralPeak(steps: Float64Array, rows: number): number | null {
  const size = 2 * (steps.length - 1);
  const power = steps.map((value, bin) => value / (Math.sin((Math.PI * bin) / size) ** 2 || 1));
  const peaks: number[] = [];
  for (let from = Math.ceil((FEWEST_CYCLES * size) / rows); from < size / 3; from *= 2) {
    const peak = from + argMax(power.subarray(from, Math.min(2 * from, size / 3 + 1)));
    const surroundings = power.subarray(from >> 1, Math.max(3 * from, (16 * size) / rows));
    const isPeak = power[peak] > Math.max(power[peak - 1], power[peak + 1]);
    if (isPeak && exceedsMedian(power[peak] / NOTABLE_PEAK, surroundings)) peaks.push(peak);
  }
  if (peaks.length === 0) return null;
  const peak = peaks[argMax(peaks.map((bin) => power[bin] * Math.sqrt(bin)))];
  const [left, middle, right] = [peak - 1, peak, peak + 1].map((bin) => Math.log(power[bin]));
  return size / (peak + (0.5 * (left - right)) / (left - 2 * middle + right) || peak);
}

/** The first lag at which the steps are about as correlated as at any, which finds a cycle with sharp edges. */
function correlatedLag(power: Float64Array, rows: number): number | null {
  const size = 2 * (power.length - 1);
  const output = transformOf(size, (input) => {
    for (let bin = 0; bin < size; bin++) input[bin] = power[Math.min(bin, size - bin)];
  });
  const correlations = Float64Array.from({ length: rows / SERIES_PRIORS.sharpCycles + 1 }, (_, lag) =>
    lag < SHORTEST_CYCLE ? 0 : output[2 * lag] / output[0],
  );
  const highest = correlations[argMax(correlations)];
  return highest * Math.sqrt(rows) > NOTABLE_CORRELATION
    ? correlations.findIndex((each) => each > 0.8 * highest)
    : null;
}

/** The least mean absolute error of a few moving averages as forecasts: a quick stand-in for the evidence. */
function forecastError(values: Float64Array, offsets?: Float64Array): number {
  const errors = [1, 0.2, 0.02].map((gain) => {
    let [level, total] = [NaN, 0];
    for (let index = 0; index < values.length; index++) {
      const value = values[index] - (offsets?.[index] ?? 0);
      if (Number.isNaN(level)) level = value;
      else if (!Number.isNaN(value)) {
        total += Math.abs(value - level);
        level += Math.max(gain, 1 / (index + 1)) * (value - level);
      }
    }
    return total;
  });
  return Math.min(...errors);
}

/** Fits a period, if the series has enough of it. A `given` one needs only two cycles. */
export function fitPeriod(period: Period, series: Series, isGiven: boolean): FittedCycle | null {
  const rows = period.unit === 'rows' ? period.length : period.length / typicalStep(series.time);
  const cycles = series.values.length / rows;
  if (!(rows > SHORTEST_CYCLE - 0.1 && cycles >= FEWEST_CYCLES - Number(isGiven))) return null;
  return fitCycle(period, rows, series, !isGiven && period.unit === 'rows' && cycles < SERIES_PRIORS.sharpCycles);
}

/** Of the `current` period, the calendar's and those that the spectrum suggests, the one that forecasts best, if any helps. */
export function proposeCycle(series: Series, current: Period | undefined): FittedCycle | null {
  const { values } = series;
  const power = periodogram(values, 2 ** Math.ceil(Math.log2(1.7 * values.length)));
  const [peak, lag] = [spectralPeak(power, values.length), correlatedLag(power, values.length)];
  const inRows = (length: number): Period => ({ length, unit: 'rows' });
  // A peak places a period only roughly, and most are a whole number of rows.
  const near = (length: number): Period[] =>
    [Math.floor(length), Math.ceil(length)]
      .filter((whole) => Math.abs(whole - length) < (length * length) / values.length)
      .map(inRows);
  const spectral = peak === null ? [] : [near(peak), [inRows(peak)], near(2 * peak), near(3 * peak)];
  const calendar = Number.isNaN(typicalStep(series.time)) ? [] : CALENDAR.map((period) => [period]);
  const groups = [
    ...calendar,
    current?.unit === 'rows' ? [current] : [],
    ...spectral,
    lag === null ? [] : [inRows(lag)],
  ];

  let [best, least]: [FittedCycle | null, number] = [null, forecastError(values)];
  const tried = new Set<number>();
  for (const group of groups) {
    let threshold = (1 - PREFERENCE - 5 / values.length) * least;
    for (const period of group.filter(({ length }) => !tried.has(length))) {
      tried.add(period.length);
      const fitted = fitPeriod(period, series, false);
      const error = fitted ? forecastError(values, fitted.leftOut) : Infinity;
      if (error < threshold) [best, least, threshold] = [fitted, error, error];
    }
  }
  return best;
}
