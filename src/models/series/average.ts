// The Bayesian average of a column's models over one segment. Each mixes in a Cauchy for outliers, which it does not
// learn from, and learns how often they come and how long they last.
import { SERIES_MODELS, type SeriesModel } from './catalogue.js';
import { forecastCounts, startCounts, updateCounts } from './counts.js';
import { Cell, jumpDensity, type Reading } from './filter.js';
import { forecastKalman, noiseOf, setSlope, startKalman, updateKalman } from './kalman.js';
import { forecastLevels, startLevels, updateLevels } from './levels.js';
import { SERIES_PRIORS } from './priors.js';

export interface ModelAverage {
  /** The segment's first row, and how many readings it has had. */
  readonly start: number;
  readings: number;
  /** The probability that the column's current segment is this one. */
  probability: number;
  /** The place of the most probable model. */
  leader: number;
  /** The last reading's density, and the part of it that is not an outlier's. */
  density: number;
  ordinaryDensity: number;
  readonly cells: Float64Array;
  /** The places of the models that are being run. */
  active: number[];
}

/** A model whose posterior probability falls below this is pruned until the next segment. */
const PRUNING_WEIGHT = 1e-6;
/** The priors of the outliers' rate and persistence count for this many readings. */
const [RATE_ROWS, PERSISTENCE_ROWS] = [10, 3];
/** Until a model has had this many readings off its atom, a repeated outlier is more likely a new level than a hold. */
const READINGS_TO_HOLD = 4;

function applies({ family, isSkewed, atom }: SeriesModel, { shape, holds }: Reading): boolean {
  if (family !== 'kalman') return (family === 'counts' ? shape.zero : shape.levels) !== null;
  return (!isSkewed || shape.skew !== null) && (atom === 'mode' ? shape.mode !== null : atom === null || holds);
}

/**
 * Begins a segment at a reading, with `noise` for a model that has none of its own. From the segment `before`, it takes
 * each model's noise, slope and memory as priors, the outliers' rates, and half of the models' probabilities.
 */
export function startAverage(start: number, reading: Reading, noise: number, before?: ModelAverage): ModelAverage {
  const cells = before ? before.cells.slice() : new Float64Array(SERIES_MODELS.length * Cell.Count);
  const leader = (before?.leader ?? 0) * Cell.Count;
  const active: number[] = [];
  let total = 0;
  for (let place = 0, at = 0; place < SERIES_MODELS.length; place++, at += Cell.Count) {
    const model = SERIES_MODELS[place];
    const weight = cells[at + Cell.Weight];
    cells[at + Cell.Weight] = 0;
    if (!applies(model, reading)) continue;
    active.push(place);
    total += cells[at + Cell.Weight] = weight + 1 / SERIES_MODELS.length;
    cells[at + Cell.Outlier] = 0;
    cells.copyWithin(at + Cell.Inliers, leader + Cell.Inliers, leader + Cell.RepeatOutliers + 1);
    if (model.family === 'counts') startCounts(cells, at, reading);
    else if (model.family === 'levels') startLevels(cells, at, reading.shape.levels!);
    else {
      const own = weight > 0 && !model.isSkewed ? Math.max(noiseOf(cells, at), reading.resolution / 10) : noise;
      startKalman(model, cells, at, reading, own);
    }
    cells[at + Cell.Location] = reading.value;
    cells[at + Cell.Deviation] = noise;
  }
  for (let at: number = Cell.Weight; at < cells.length; at += Cell.Count) cells[at] /= total;
  const kept = cells[leader + Cell.Weight] > 0 ? leader / Cell.Count : 0;
  return { start, readings: 1, probability: 1, leader: kept, density: 1, ordinaryDensity: 1, cells, active };
}

export function setSlopes({ cells }: ModelAverage, slope: number): void {
  SERIES_MODELS.forEach((model, place) => setSlope(model, cells, place * Cell.Count, slope));
}

function forecast(model: SeriesModel, cells: Float64Array, at: number, reading: Reading): number {
  if (model.family === 'kalman') return forecastKalman(model, cells, at, reading);
  return model.family === 'counts' ? forecastCounts(cells, at, reading) : forecastLevels(cells, at, reading);
}

function update(model: SeriesModel, cells: Float64Array, at: number, reading: Reading, ordinary: number): void {
  if (model.family === 'kalman') updateKalman(model, cells, at, ordinary);
  else if (model.family === 'counts') updateCounts(cells, at, reading, ordinary);
  else updateLevels(cells, at, reading.shape.levels!, ordinary);
}

/** Moves the forecasts on over a row that has no value. */
export function skipRow({ cells }: ModelAverage, reading: Reading): void {
  for (let place = 0, at = 0; place < SERIES_MODELS.length; place++, at += Cell.Count) {
    const model = SERIES_MODELS[place];
    if (cells[at + Cell.Weight] === 0 || model.atom !== null) continue;
    forecast(model, cells, at, reading);
    update(model, cells, at, reading, 0);
  }
}

export function isAtom({ atom }: SeriesModel, { isRepeat, value, shape }: Reading): boolean {
  return atom === 'previous' ? isRepeat : atom === 'mode' && value === shape.mode;
}

/** The chance that the next reading is at the model's atom. */
export function atomChance({ atom }: SeriesModel, cells: Float64Array, at: number): number {
  if (atom === null) return 0;
  const share = (cells[at + Cell.Atoms] + 0.5) / (cells[at + Cell.Atoms] + cells[at + Cell.NonAtoms] + 1);
  if (atom === 'mode') return share;
  const newLevelChance =
    (cells[at + Cell.Outlier] * READINGS_TO_HOLD) / (READINGS_TO_HOLD + cells[at + Cell.NonAtoms] ** 2);
  return Math.min(share, 1 - 1 / SERIES_PRIORS.longestStay) * (1 - newLevelChance);
}

function pruneModels(average: ModelAverage): void {
  for (const place of average.active)
    if (cellOf(average, Cell.Weight, place) < PRUNING_WEIGHT) average.cells[place * Cell.Count + Cell.Weight] = 0;
  average.active = average.active.filter((place) => cellOf(average, Cell.Weight, place) > 0);
}

/** Scores a reading by every model, then learns it. Returns its density under the average. */
export function absorbReading(average: ModelAverage, reading: Reading): number {
  const { cells, active } = average;
  const { jumpScale, outlierRate, outlierPersistence } = SERIES_PRIORS;
  let total = 0;
  let ordinaryTotal = 0;
  for (let index = 0; index < active.length; index++) {
    const model = SERIES_MODELS[active[index]];
    const at = active[index] * Cell.Count;
    const weight = cells[at + Cell.Weight];
    const chance = model.atom === null ? 0 : atomChance(model, cells, at);
    if (chance > 0 && isAtom(model, reading)) {
      cells[at + Cell.Atoms]++;
      total += cells[at + Cell.Weight] = (weight * chance) / reading.resolution;
      ordinaryTotal += cells[at + Cell.Weight];
      continue;
    }
    const was = cells[at + Cell.Outlier];
    const rate = (cells[at + Cell.BurstStarts] + RATE_ROWS * outlierRate) / (cells[at + Cell.Inliers] + RATE_ROWS);
    const persistence = Math.max(
      cells[at + Cell.RepeatOutliers] / (cells[at + Cell.Outliers] + PERSISTENCE_ROWS),
      outlierPersistence,
    );
    const outlierChance = was * persistence + (1 - was) * rate;
    const ordinary = (1 - outlierChance) * forecast(model, cells, at, reading);
    const jump = jumpDensity(reading.value - cells[at + Cell.Location], jumpScale * cells[at + Cell.Deviation]);
    const density = ordinary + outlierChance * jump + 1e-250;
    const outlier = (cells[at + Cell.Outlier] = 1 - ordinary / density);
    update(model, cells, at, reading, 1 - outlier);
    cells[at + Cell.Inliers] += 1 - was;
    cells[at + Cell.BurstStarts] += (1 - was) * outlier;
    cells[at + Cell.Outliers] += was;
    cells[at + Cell.RepeatOutliers] += was * outlier;
    cells[at + Cell.NonAtoms]++;
    total += cells[at + Cell.Weight] = weight * (1 - chance) * density;
    ordinaryTotal += weight * (1 - chance) * ordinary;
  }
  let best = 0;
  let least = 1;
  for (let index = 0, scale = 1 / total; index < active.length; index++) {
    const weight = (cells[active[index] * Cell.Count + Cell.Weight] *= scale);
    if (weight > best) average.leader = active[index];
    best = Math.max(best, weight);
    least = Math.min(least, weight);
  }
  if (least < PRUNING_WEIGHT) pruneModels(average);
  average.readings++;
  average.ordinaryDensity = ordinaryTotal;
  return (average.density = total);
}

/** One of the cells of the model at `place`, by default the leading one. */
export function cellOf(average: ModelAverage, cell: number, place = average.leader): number {
  return average.cells[place * Cell.Count + cell];
}
