// A column's predictive distribution for the next row, and its models' posterior probabilities.
import { normalQuantile } from '../../numerics/distributions.js';
import type { Interval } from '../../numerics/statistics.js';
import { type Component, pointMass } from '../component.js';
import { indicatorInterval } from '../parts/intervals.js';
import { atomChance, cellOf, skipRow } from './average.js';
import { SERIES_MODELS } from './catalogue.js';
import { type ColumnModel, resolutionOf } from './column.js';
import { cycleAt } from './cycle.js';
import { Cell, type Reading } from './filter.js';
import { degreesOf, forecastKalman } from './kalman.js';
import { levelShares } from './levels.js';

const NEGLIGIBLE = 1e-3;
/** A log-normal is given as this many normals, one at each of its quantiles. */
const SKEW_PARTS = 32;

/** The predictive of the value at a row and time, without outliers, in the data's own units. */
export function forecastColumn(model: ColumnModel, row: number, time: number): Component[] {
  const { current, shape, unit, previous } = model;
  if (!current) return Number.isNaN(previous) ? [] : [pointMass(previous)];
  const reading: Reading = { value: NaN, isRepeat: false, resolution: resolutionOf(model) / unit, holds: true, shape };
  const next = { ...current, cells: current.cells.slice() };
  skipRow(next, reading);
  const centre = model.centre + (cycleAt(model.cycle, row, time) || 0);
  return SERIES_MODELS.flatMap((each, place): Component[] => {
    const [weight, at] = [cellOf(next, Cell.Weight, place), place * Cell.Count];
    if (weight < NEGLIGIBLE) return [];
    if (each.atom) forecastKalman(each, next.cells, at, reading);
    const chance = atomChance(each, next.cells, at);
    const part = (share: number, location: number, scale: number, degrees = Infinity): Component => ({
      weight: weight * (1 - chance) * share,
      location: centre + unit * location,
      scale: unit * scale,
      degrees,
    });
    if (each.family === 'levels')
      return shape.levels!.means.map((mean, level) =>
        part(levelShares(next.cells, at)[level], mean, shape.levels!.deviations[level]),
      );
    const [location, deviation] = [cellOf(next, Cell.Location, place), cellOf(next, Cell.Deviation, place)];
    const atom =
      chance > 0 ? [pointMass(each.atom === 'mode' ? centre + unit * shape.mode! : previous, weight * chance)] : [];
    if (!each.isSkewed)
      return [
        ...atom,
        part(1, location, deviation, each.family === 'kalman' ? degreesOf(each, next.cells, at) : Infinity),
      ];
    const reach = location - shape.skew!.bound;
    const spread = Math.min(deviation / Math.abs(reach), 10);
    const parts = Array.from({ length: SKEW_PARTS }, (_, index) => {
      const distance = reach * Math.exp(spread * normalQuantile((index + 0.5) / SKEW_PARTS));
      return part(1 / SKEW_PARTS, shape.skew!.bound + distance, (Math.abs(distance) * spread) / 8);
    });
    return [...atom, ...parts];
  });
}

/** The probability of each of the column's models for which it is not negligible. */
export function modelProbabilities({ current }: ColumnModel): [name: string, Interval][] {
  return SERIES_MODELS.flatMap(({ name }, place): [string, Interval][] => {
    const mean = current ? cellOf(current, Cell.Weight, place) : 0;
    return mean < NEGLIGIBLE ? [] : [[name, indicatorInterval(mean)]];
  });
}
