// One column's models, with restarts: Bayesian online change-point detection (Adams and MacKay, 2007), averaged over
// models. Only the restarts that the data favour are followed, so a calm column costs little more than its models.
import { median } from '../../numerics/quantiles.js';
import { clamp, present } from '../../numerics/statistics.js';
import { absorbReading, cellOf, isAtom, type ModelAverage, setSlopes, skipRow, startAverage } from './average.js';
import { SERIES_MODELS } from './catalogue.js';
import { type Cycle, cycleAt, type Series, sliceSeries } from './cycle.js';
import { Cell, jumpDensity, type Reading, type Shape } from './filter.js';
import { isSticky, overstay } from './levels.js';
import { RETAINED_ROWS, SERIES_PRIORS } from './priors.js';

export interface ColumnModel {
  /** The first row that it describes. */
  since: number;
  /** The filters' units are (value − cycle − centre) / unit. */
  centre: number;
  unit: number;
  cycle: Cycle | null;
  shape: Shape;
  /** Null until the column has had a few values, and has varied. */
  current: ModelAverage | null;
  /** Hypotheses of a later change point, any of which may replace `current`. */
  restarts: ModelAverage[];
  /** Of the restart that became `current`, against no restart. */
  logBayesFactor: number;
  /** The values so far, those that differed from the one before, and the change points. */
  rows: number;
  moves: number;
  changes: number;
  previous: number;
  smallestStep: number;
  /** The recent share of values that repeat the one before. */
  repeats: number;
  /** The rows at which the shape, and the cycle and levels, are next fitted, and the last row at which those were. */
  nextShapeFit: number;
  nextRefit: number;
  lastRefit: number;
  /** The row from which a refit searches for another period, even if there has been no change point. */
  nextSearch: number;
}

/** A column's one-step forecast of a row, and its error, in the data's own units. */
export interface Forecast {
  logDensity: number;
  /** The value less the leading model's forecast; NaN if it is missing or at that model's atom. */
  residual: number;
  deviation: number;
  /** About the negative log of the chance of so extreme a value, unless it is an outlier. */
  surprise: number;
  isRepeat: boolean;
  resolution: number;
}

/** The noise is first estimated from this many values, or at most from the last `MOST_FIRST_ROWS`. */
const [FIRST_ROWS, MOST_FIRST_ROWS] = [8, 256];
const MOST_RESTARTS = 2;
const LEAST_ODDS = Math.exp(SERIES_PRIORS.leastLogOdds);
/** A restart needs this many values before it can be told from a burst of outliers. */
export const SHORTEST_SEGMENT = 4;
/** A shorter stream cannot show a change. */
export const FEWEST_ROWS_JUDGED = FIRST_ROWS + SHORTEST_SEGMENT;
/** The hazard is never less than this. */
export const LEAST_HAZARD = 3e-4;
/** The odds at which a restart is taken where no false-alarm budget says otherwise. */
export const USUAL_ODDS = 30;

const NO_SHAPE: Shape = { skew: null, mode: null, zero: null, levels: null };
const reading: Reading = { value: NaN, isRepeat: false, resolution: 1, holds: false, shape: NO_SHAPE };

export function startColumnModel(): ColumnModel {
  return {
    since: 0,
    centre: 0,
    unit: 1,
    cycle: null,
    shape: NO_SHAPE,
    current: null,
    restarts: [],
    logBayesFactor: 0,
    rows: 0,
    moves: 0,
    changes: 0,
    previous: NaN,
    smallestStep: Infinity,
    repeats: 0,
    nextShapeFit: 0,
    nextRefit: 0,
    lastRefit: 0,
    nextSearch: 0,
  };
}

export function emptyForecast(): Forecast {
  return { logDensity: 0, residual: NaN, deviation: NaN, surprise: 0, isRepeat: false, resolution: 0 };
}

/** Whether the model at `place` takes the column's rows to be independent and alike. */
export function isStatic({ shape: { levels } }: ColumnModel, place: number): boolean {
  return SERIES_MODELS[place].family === 'levels'
    ? levels !== null && !isSticky(levels)
    : SERIES_MODELS[place].isStatic;
}

/** Whether the last reading was an outlier, or a restart is more probable than not. */
export function isUnsettled({ current, restarts }: ColumnModel): boolean {
  return current !== null && (cellOf(current, Cell.Outlier) > 0.5 || restarts[0]?.probability > 0.5);
}

/** The scale of a column that has hardly varied, and so has no noise estimate: 2 |value| / rows. */
export function relativeScale({ centre, previous, rows }: ColumnModel): number {
  return (2 * Math.max(Math.abs(centre), Math.abs(previous))) / rows;
}

/** The step to which values are rounded: the smallest seen, unless moves are too rare to be a matter of rounding. */
export function resolutionOf(model: ColumnModel): number {
  const { smallestStep, moves, rows } = model;
  const frequency = (SERIES_PRIORS.longestStay * (moves - 1)) / rows;
  if (frequency >= 1) return smallestStep;
  return clamp(relativeScale(model), smallestStep * Math.max(frequency * frequency, 1 / rows), smallestStep);
}

/** The scratch reading, filled in for a row. `offset` takes the place of the cycle's own value. */
function readingAt(model: ColumnModel, series: Series, row: number, offset?: number): Reading {
  const { start, values, time } = series;
  const value = values[row - start] - (offset ?? cycleAt(model.cycle, row, time[row - start]));
  reading.value = clamp((value - model.centre) / model.unit, -1e60, 1e60);
  reading.isRepeat = values[row - start] === (row > start ? values[row - start - 1] : NaN);
  reading.resolution = clamp(resolutionOf(model) / model.unit, 1e-12, 1e60);
  reading.holds = model.repeats > 0.1 && 4 * SERIES_PRIORS.longestStay * model.moves >= model.rows;
  reading.shape = model.shape;
  return reading;
}

/** Runs one segment's models over rows `from` … `to` − 1, with no restart. Returns them, and the rows' log density. */
export function runSegment(
  model: ColumnModel,
  series: Series,
  from: number,
  to: number,
  start: (row: number, reading: Reading) => ModelAverage,
  running: ModelAverage | null = null,
): { average: ModelAverage | null; logDensity: number } {
  let [average, logDensity] = [running, 0];
  for (let row = from; row < to; row++) {
    const next = readingAt(model, series, row);
    if (Number.isNaN(next.value)) {
      if (average) skipRow(average, next);
    } else if (average) logDensity += Math.log(absorbReading(average, next));
    else logDensity += Math.log((average = start(row, next)).density);
  }
  return { average, logDensity };
}

/** A new segment that follows `before`. Its first reading is scored by a Cauchy about the old forecast. */
export function restartOf(before: ModelAverage, row: number, next: Reading): ModelAverage {
  const deviation = cellOf(before, Cell.Deviation);
  const restart = startAverage(row, next, deviation, before);
  restart.density = jumpDensity(next.value - cellOf(before, Cell.Location), SERIES_PRIORS.jumpScale * deviation);
  return restart;
}

/** Makes a restart the current segment. */
export function takeRestart(model: ColumnModel, restart: ModelAverage, logBayesFactor: number): void {
  model.current = restart;
  model.restarts = model.restarts.filter(({ start }) => start > restart.start);
  model.logBayesFactor = logBayesFactor;
  model.changes++;
  model.nextShapeFit = restart.start + 2 * FIRST_ROWS;
  restart.probability = Math.max(restart.probability, 1e-9);
}

function hazardOf({ changes, rows }: ColumnModel): number {
  return Math.max((SERIES_PRIORS.hazard * (changes + 1)) / (rows + 50), LEAST_HAZARD);
}

/** The odds below which a restart is pruned. They are lower early in a segment, when rank tests have little power. */
function leastOdds({ readings }: ModelAverage): number {
  return (LEAST_ODDS * readings) / (readings + RETAINED_ROWS);
}

/** Drops the restarts that have fallen behind, and all but the most probable few. */
function pruneRestarts(model: ColumnModel, current: ModelAverage, total: number): void {
  const least = leastOdds(current) * current.probability;
  for (const restart of model.restarts) restart.probability /= total;
  model.restarts = model.restarts
    .filter((each) => Math.log(each.probability / least) > SERIES_PRIORS.leastGain * each.readings)
    .sort((a, b) => b.probability - a.probability)
    .slice(0, MOST_RESTARTS);
}

/** Scores a reading under the current segment and the restarts, and returns its density under them all. */
function absorb(model: ColumnModel, current: ModelAverage, row: number, next: Reading): number {
  const { restarts } = model;
  const { leader, probability } = current;
  const hazard = hazardOf(model);
  let whole = probability;
  let total = (current.probability *= (1 - hazard) * absorbReading(current, next));
  for (let index = 0; index < restarts.length; index++) {
    whole += restarts[index].probability;
    total += restarts[index].probability *= (1 - hazard) * absorbReading(restarts[index], next);
  }
  const deviation = cellOf(current, Cell.Deviation, leader);
  const jump = jumpDensity(next.value - cellOf(current, Cell.Location, leader), SERIES_PRIORS.jumpScale * deviation);
  const fresh = hazard * probability * jump;
  total += fresh;
  if (3 * jump > current.density && fresh > Math.E * leastOdds(current) * current.probability) {
    const restart = startAverage(row, next, deviation, current);
    restart.probability = fresh;
    restarts.push(restart);
  }
  current.probability = Math.max(current.probability / total, 1e-200);
  if (restarts.length > 0) pruneRestarts(model, current, total);
  return total / whole;
}

/** Takes the most probable restart, if the odds on some restart have reached `odds` and its last row favours it. */
function considerRestart(model: ColumnModel, current: ModelAverage, odds: number): void {
  const [best] = model.restarts;
  if (best.readings < SHORTEST_SEGMENT || best.density < current.density) return;
  const reached = model.restarts.reduce((total, { probability }) => total + probability, 0) / current.probability;
  if (reached > odds) takeRestart(model, best, Math.log(reached / hazardOf(model)));
}

/** Staying at a known level for far longer than ever before is a change, which began on arrival there. */
function considerStay(model: ColumnModel, current: ModelAverage, series: Series, row: number): void {
  const stay = overstay(current.cells, current.leader * Cell.Count, model.shape.levels!);
  if (stay === 0) return;
  model.shape = { ...model.shape, levels: null };
  const from = Math.max(row + 1 - Math.min(stay, RETAINED_ROWS / 2), current.start + 1);
  const { average } = runSegment(model, series, from, row + 1, (start, next) => restartOf(current, start, next));
  model.restarts = [];
  takeRestart(model, average!, stay / SERIES_PRIORS.longestStay);
}

/** Takes a row through models that have begun. Returns its log density, or 0 if it is missing. */
function step(model: ColumnModel, series: Series, row: number, odds: number, into?: Forecast, offset?: number): number {
  const next = readingAt(model, series, row, offset);
  const { current } = model;
  if (Number.isNaN(next.value)) {
    for (const average of current ? [current, ...model.restarts] : []) skipRow(average, next);
    return 0;
  }
  if (!current) {
    model.current = startAverage(row, next, 1);
    return 0;
  }
  if (!next.holds && next.isRepeat && SERIES_MODELS[current.leader].atom === 'previous') {
    // The value now changes too rarely for sample-and-hold, so the segment goes on without the held-* models.
    model.current = startAverage(current.start, next, next.resolution / 2, current);
    model.restarts = [];
    return step(model, series, row, odds, into, offset);
  }
  const { leader } = current;
  const logDensity = Math.log(absorb(model, current, row, next) / model.unit);
  if (into) {
    const deviation = cellOf(current, Cell.Deviation, leader);
    const residual = next.value - cellOf(current, Cell.Location, leader);
    const error = cellOf(current, Cell.Error, leader);
    const isHeld = isAtom(SERIES_MODELS[leader], next);
    into.logDensity = logDensity;
    into.deviation = model.unit * deviation;
    into.residual = isHeld ? NaN : model.unit * residual;
    into.resolution = model.unit * next.resolution;
    const mayBeExtreme = !isHeld && error * error > 4;
    into.surprise = mayBeExtreme
      ? Math.min(-Math.log(current.ordinaryDensity * deviation), 1 + (error * error) / 2)
      : 0;
  }
  if (model.restarts.length > 0) considerRestart(model, current, odds);
  if (model.current === current && SERIES_MODELS[current.leader].family === 'levels')
    considerStay(model, current, series, row);
  return logDensity;
}

/**
 * Runs the models from their priors over all of `series`, and returns its log evidence. `offsets` take the place of the
 * cycle's own values. The noise's prior is a robust estimate from the first steps.
 */
export function runAfresh(model: ColumnModel, series: Series, offsets?: Float64Array, odds = USUAL_ODDS): number {
  const { start, values } = series;
  const raw = present(values.subarray(0, MOST_FIRST_ROWS));
  const first = present(values.subarray(0, MOST_FIRST_ROWS).map((value, index) => value - (offsets?.[index] ?? 0)));
  const steps = first.subarray(1).map((value, index) => value - first[index]);
  const slope = median(steps) || 0;
  model.centre = first[0] ?? model.centre;
  // Values that are only held say nothing of the noise, unless there is little else.
  const fresh = steps.filter((_, index) => raw[index + 1] !== raw[index]);
  const sizes = (fresh.length > 2 ? fresh : steps).map((each) => Math.abs(each - slope));
  model.unit = Math.max(median(sizes) || 0, resolutionOf(model) / 2, 1e-300);
  Object.assign(model, { current: null, restarts: [], shape: NO_SHAPE });
  let logEvidence = 0;
  for (let index = 0; index < values.length; index++) {
    const hasBegun = model.current !== null;
    const logDensity = step(model, series, start + index, odds, undefined, offsets?.[index]);
    logEvidence += logDensity;
    if (!hasBegun && model.current) setSlopes(model.current, slope / model.unit);
  }
  return logEvidence;
}

/** Scores a row and learns it. A restart is taken at `odds`, which shows in a later `current.start`. */
export function advanceColumn(model: ColumnModel, series: Series, row: number, odds: number, into: Forecast): void {
  const value = series.values[row - series.start];
  const { previous } = model;
  into.logDensity = into.surprise = 0;
  into.residual = NaN;
  into.isRepeat = value === previous;
  if (!Number.isNaN(value)) {
    const move = Math.abs(value - previous);
    if (move > 0) model.moves++;
    // A step of the size of a rounding error says nothing of the resolution.
    if (move > 0 && move < model.smallestStep) model.smallestStep = Math.max(move, 1e-15 * Math.abs(value));
    if (model.rows++ === 0) model.centre = value;
    model.repeats += (Number(into.isRepeat) - model.repeats) / Math.min(model.rows, 64);
    model.previous = value;
    if (!model.current && model.rows >= FIRST_ROWS && model.moves > 0)
      runAfresh(model, sliceSeries(series, Math.max(row - MOST_FIRST_ROWS, model.since), row), undefined, odds);
    if (!model.current) {
      const scale = Math.abs(previous) || 1;
      const chance = model.moves === 0 ? 1 - 1 / model.rows : 0.5;
      const density = into.isRepeat
        ? chance / (into.resolution = 1e-3 * scale)
        : (1 - chance) * jumpDensity(move || value, scale);
      into.logDensity = Math.log(density + 1e-250);
      return;
    }
  }
  step(model, series, row, odds, into);
}
