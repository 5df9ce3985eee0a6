import { z } from 'zod';
import { type Columns, mapColumn } from '../../numerics/columns.js';
import type { Random } from '../../numerics/random.js';
import { logGamma } from '../../numerics/special.js';
import { type Component, pointMass } from '../component.js';
import type { Batch, ColumnProfile } from '../context.js';
import { LOG_RULED_OUT } from './link-kernel.js';
import type { Term } from './terms.js';

/** Above this mean, a forecast is a normal rather than a list of counts, and above the next so is a draw. */
const LARGEST_LISTED_MEAN = 100;
const LARGEST_DRAWN_MEAN = 1e6;

export const exposureOption = z
  .string()
  .optional()
  .describe('a column, such as a duration, that the mean is proportional to');

/** The counts, and −log count!. A value that is no count is taken for the nearest one, at a cost. */
function countColumns(values: Float64Array): Float64Array[] {
  const nearest = (value: number): number => Math.max(Math.round(value), 0);
  return [
    mapColumn(values, nearest),
    mapColumn(values, (value) => (value === nearest(value) ? 0 : LOG_RULED_OUT) - logGamma(nearest(value) + 1)),
  ];
}

/** The rows of a Poisson regression: the `countColumns`, the log exposure and the terms. */
export function countRows(
  batch: Batch,
  response: ColumnProfile,
  terms: readonly Term[],
  exposure?: ColumnProfile,
): Columns {
  // An exposure of 0 would rule out every count but 0, so it is raised to 10⁻¹².
  const offsets = exposure
    ? mapColumn(batch.raw[exposure.index], (value) => Math.log(Math.max(value, 1e-12)))
    : new Float64Array(batch.position.length);
  return [...countColumns(batch.raw[response.index]), offsets, ...terms.map((term) => term.values(batch))];
}

export function drawCounts(logMeans: Float64Array, random: Random): Columns {
  const draw = (mean: number): number =>
    mean < LARGEST_DRAWN_MEAN ? random.poisson(mean) : Math.round(mean + Math.sqrt(mean) * random.normal());
  return countColumns(logMeans.map((logMean) => draw(Math.exp(Math.min(logMean, 200)))));
}

/** Counts in multiples of `step`, with this mean and spread. */
export function countForecast(
  mean: number,
  spread: number,
  logProbability: (count: number) => number,
  step = 1,
): Component[] {
  if (!(mean <= LARGEST_LISTED_MEAN))
    return [{ weight: 1, location: step * mean, scale: step * spread, degrees: Infinity }];
  const length = Math.ceil(mean + 10 * spread + 10);
  return Array.from({ length }, (_, count) => pointMass(step * count, Math.exp(logProbability(count))));
}

export function poissonForecast(logMean: number): Component[] {
  const mean = Math.exp(Math.min(logMean, 200));
  return countForecast(mean, Math.sqrt(mean), (count) => count * logMean - mean - logGamma(count + 1));
}
