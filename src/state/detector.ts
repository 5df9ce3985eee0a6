import { ALTERNATIVES, type AlternativeSet, type AlternativeSetName } from '../detection/alternatives.js';
import type { Parameter } from '../detection/context.js';
import {
  type ChangePoint,
  type ColumnState,
  type Detector,
  type Feature,
  type Peak,
  type Scored,
  startScored,
  watchedAt,
} from '../detection/state.js';
import type { Ranked, Statistic } from '../detection/statistic.js';
import type { RankSample } from '../numerics/rank-sample.js';
import type { Codec } from './codec.js';
import { seriesModel } from './column-models.js';
import { array, checked, type Fields, mapped, named, nonEmpty, nullable, pair, struct } from './combinators.js';
import { boolean, bytes, count, floats, integer, literal, number, random } from './primitives.js';
import { type RunContext, widthOf } from './run-context.js';

const lastPlace = (context: RunContext): number => widthOf(context) - 1;

const statistic = (...names: AlternativeSetName[]): Codec<Statistic> =>
  struct<Statistic>({
    alternatives: mapped(
      literal(...names),
      (set: AlternativeSet) => names.find((name) => ALTERNATIVES[name] === set)!,
      (name) => ALTERNATIVES[name],
    ),
    sums: floats((_, { alternatives }) => alternatives.members.length),
    value: number,
    bins: bytes(),
  });

const ranked = (...sets: AlternativeSetName[]): Fields<Ranked, unknown> => ({
  statistic: statistic(...sets),
  sample: mapped(
    floats(),
    ({ values, length }: RankSample) => values.subarray(0, length),
    (values) => ({ values, length: values.length }),
  ),
  since: count,
});

const scored = (...sets: AlternativeSetName[]): Fields<Scored, unknown> => ({
  statistic: statistic(...sets),
  count,
  mean: number,
  squares: number,
  termSquares: number,
  means: named(
    'factorMeans',
    floats(
      (_, read) => startScored(sets.find((name) => ALTERNATIVES[name] === read.statistic.alternatives)!).means.length,
    ),
  ),
});

const peaks = array(struct<Peak>({ size: number, row: count }));

const column = struct<ColumnState>({
  ...ranked('column'),
  start: count,
  majorFrom: count,
  minorFrom: nullable(count),
  reference: seriesModel,
  ranksValues: boolean,
  period: number,
  variance: struct<Scored>(scored('variance')),
  drift: number,
  peaks: pair(peaks, peaks),
});

const feature = struct<Feature, RunContext>({
  kind: literal('pair', 'share', 'vector', 'surprise'),
  first: integer((_, { kind }) => (kind === 'pair' || kind === 'share' ? 0 : -1), lastPlace),
  second: integer(0, (context, { kind }) => (kind === 'pair' ? lastPlace(context) : Infinity)),
  ...ranked('shifts', 'shares', 'rises'),
});

const score = struct<Parameter & Scored, RunContext>({
  model: integer(0, ({ setup }) => setup.models.length - 1),
  part: count,
  coordinate: count,
  ...scored('scores', 'recurrent'),
});

const changePoint = struct<ChangePoint>({
  kind: literal('column', 'variance', 'memory', 'feature', 'score'),
  place: count,
  start: count,
  logBayesFactor: number,
  alternative: count,
  past: nullable(struct({ earlier: count, minorFrom: count, isRestless: boolean, wandered: boolean })),
  due: count,
  isCounted: boolean,
  early: nullable(struct({ move: number, grade: number })),
});

type Burst = NonNullable<Detector['burst']>;

const extreme = struct<Burst['extremes'][number], RunContext>({
  place: integer(0, lastPlace),
  value: number,
  residual: named('miss', number),
  surprise: number,
});

export const detector = struct<Detector, RunContext>({
  random,
  columns: array(column, widthOf),
  memory: array(struct<Scored>(scored('memory')), (context) => 2 * widthOf(context)),
  features: array(feature),
  nextFeatures: count,
  scores: array(score),
  pending: checked(array(changePoint), (points, _, read) =>
    points.every(
      (point) =>
        (point.past !== null) === (point.kind === 'column') &&
        watchedAt(read, point)?.statistic.sums.length > point.alternative,
    )
      ? null
      : 'one is of a series that is not watched',
  ),
  burst: nullable(struct<Burst, RunContext>({ start: count, last: count, extremes: nonEmpty(extreme) })),
  reported: nullable(struct({ start: count, row: count, size: number, source: nullable(count) })),
  minorChanges: count,
});
