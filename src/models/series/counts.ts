// Poisson counts of steps above the column's lowest value, with a gamma posterior for their mean.
import { logNegativeBinomial } from '../../numerics/distributions.js';
import { Cell, type Reading } from './filter.js';

const [SHAPE, RATE] = [Cell.Own, Cell.Own + 1];

function countOf({ value, shape, resolution }: Reading): number {
  return Math.round((value - shape.zero!) / resolution);
}

export function startCounts(cells: Float64Array, at: number, reading: Reading): void {
  cells[at + SHAPE] = Math.max(countOf(reading), 0) + 0.5;
  cells[at + RATE] = 1;
}

/** The negative binomial probability of the reading, as a density. */
export function forecastCounts(cells: Float64Array, at: number, reading: Reading): number {
  const [shape, rate, count] = [cells[at + SHAPE], cells[at + RATE], countOf(reading)];
  const mean = shape / rate;
  const deviation = Math.max(Math.sqrt(mean * (1 + 1 / rate)), 0.5);
  cells[at + Cell.Location] = reading.shape.zero! + reading.resolution * mean;
  cells[at + Cell.Deviation] = reading.resolution * deviation;
  cells[at + Cell.Error] = (count - mean) / deviation;
  return count >= 0 && count < 1e9 ? Math.exp(logNegativeBinomial(count, shape, rate)) / reading.resolution : 0;
}

export function updateCounts(cells: Float64Array, at: number, reading: Reading, ordinary: number): void {
  if (ordinary === 0) return;
  cells[at + SHAPE] += ordinary * countOf(reading);
  cells[at + RATE] += ordinary;
}
