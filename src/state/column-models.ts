import type { Period } from '../models/context.js';
import type { ModelAverage } from '../models/series/average.js';
import { SERIES_MODELS } from '../models/series/catalogue.js';
import type { ColumnModel } from '../models/series/column.js';
import type { Cycle } from '../models/series/cycle.js';
import { Cell, type Levels, type Shape } from '../models/series/filter.js';
import type { Joint } from '../models/series/joint.js';
import { type ColumnModels, hasModel, jointPlaces } from '../monitor/column-models.js';
import type { Codec } from './codec.js';
import { array, checked, given, named, nullable, struct } from './combinators.js';
import { runningScatter } from './exact-forms.js';
import { count, floats, integer, literal, number } from './primitives.js';
import { type RunContext, streamRow, widthOf } from './run-context.js';

/** The place of one of a column's models. */
export const seriesModel: Codec<number> = integer(0, SERIES_MODELS.length - 1);

const levelCount = (_: unknown, { means }: Levels): number => means.length;

const shape = struct<Shape>({
  skew: nullable(struct({ bound: number, sign: number })),
  mode: nullable(number),
  zero: nullable(number),
  levels: nullable(
    struct<Levels>({
      means: array(number),
      deviations: array(number, levelCount),
      transitions: array(number, (_, { means }) => means.length ** 2),
      longest: array(count, levelCount),
    }),
  ),
});

/** A model that is being run must have the part of the shape that it reads. */
function lacksShape({ active }: ModelAverage, { skew, mode, zero, levels }: Shape): boolean {
  return SERIES_MODELS.some(({ family, isSkewed, atom }, place) => {
    const parts = [
      isSkewed && skew,
      atom === 'mode' && mode,
      family === 'counts' && zero,
      family === 'levels' && levels,
    ];
    return active.includes(place) && parts.includes(null);
  });
}

const average = struct<ModelAverage>({
  start: count,
  readings: count,
  probability: number,
  leader: seriesModel,
  density: number,
  ordinaryDensity: number,
  cells: named('filters', floats(SERIES_MODELS.length * Cell.Count)),
  active: array(seriesModel),
});

const columnModel = checked(
  struct<ColumnModel>({
    since: count,
    centre: number,
    unit: number,
    cycle: nullable(
      struct<Cycle>({
        period: struct<Period>({ length: number, unit: literal('rows', 'milliseconds') }),
        origin: number,
        profile: checked(floats(), ({ length }) => (length > 0 ? null : 'it is empty')),
      }),
    ),
    shape,
    current: nullable(average),
    restarts: array(average),
    logBayesFactor: number,
    rows: count,
    moves: count,
    changes: count,
    previous: number,
    smallestStep: number,
    repeats: number,
    nextShapeFit: number,
    nextRefit: named('nextReview', count),
    lastRefit: named('reviewed', count),
    nextSearch: count,
  }),
  ({ current, restarts, shape }) =>
    [current ?? [], restarts].flat().some((each) => lacksShape(each, shape)) ? 'a model lacks its shape' : null,
);

const joint = struct<Joint, number>({
  scatter: runningScatter,
  rows: count,
  odds: floats((size) => size),
});

export const columnModels = struct<ColumnModels, RunContext>({
  models: array(
    checked<ColumnModel | null, RunContext, number>(nullable(columnModel), (model, { setup }, place) =>
      (model !== null) === hasModel(setup, place) ? null : 'it does not suit the kind of its column',
    ),
    widthOf,
  ),
  joint: given(({ setup }) => jointPlaces(setup).length, joint),
  cursor: named('examinedTo', streamRow),
});
