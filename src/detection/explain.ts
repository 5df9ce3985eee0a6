// Says which columns a change moved, and how, in the order of the moves' sizes.
import { SERIES_MODELS } from '../models/series/catalogue.js';
import { resolutionOf } from '../models/series/column.js';
import { argMax } from '../numerics/statistics.js';
import { TUNING } from './constants.js';
import { type Context, type Parameter, retainedValues, type WatchedColumn } from './context.js';
import {
  describeCorrelation,
  describeMean,
  describeRelation,
  describeShape,
  describeShares,
  describeSpread,
  type Description,
  type Sides,
  spreadOf,
} from './describe.js';
import { gradeColumn, type Grades } from './grade.js';
import type { ChangePoint, Detector } from './state.js';

function sidesOf(column: WatchedColumn, since: number, start: number, end: number, isLocal = false): Sides {
  const { name, model } = column;
  const values = retainedValues(column, end);
  const span = end - start;
  const past = values.subarray(-span - TUNING.rankSample / 2, -span);
  // A level that wanders is known only from its last rows.
  const rows = Math.min(Math.max(start - since, TUNING.firstSpan), isLocal ? TUNING.leadSpans * span : Infinity);
  const before = past.subarray(-rows);
  const scale = Math.max(spreadOf(past.subarray(-Math.max(start - since, TUNING.firstSpreadSpan))) || 0, model ? resolutionOf(model) / 2 : 0);
  return { name, before, after: values.subarray(-span), scale };
}

/** Describes the aspect of a column that has moved most. A move in the level comes first, since it also widens the steps. */
function describeColumn(detector: Detector, context: Context, place: number, grades: Grades, start: number, end: number): Description {
  const column = context.columns[place];
  const { earlier, wandered } = detector.columns[place];
  const isCurrent = detector.columns[place].start < start - TUNING.firstSpan;
  const since = isCurrent ? detector.columns[place].start : earlier;
  const wanders = isCurrent ? !SERIES_MODELS[detector.columns[place].reference].isStatic : wandered;
  const isLevel = grades.mean >= Math.min(Math.max(grades.spread, grades.shape), 1);
  const sides = sidesOf(column, since, start, end, isLevel && wanders);
  if (column.kind === 'relation') return describeRelation(sides);
  return isLevel ? describeMean(sides) : grades.spread >= grades.shape ? describeSpread(sides) : describeShape(sides);
}

/** What the series in which the change point was found says of it. */
function describeSource(detector: Detector, context: Context, { kind, place, start }: ChangePoint, end: number): Description[] {
  const since = detector.reported && detector.reported.start < start ? detector.reported.start : 0;
  const sides = (at: number): Sides => sidesOf(context.columns[at], since, start, end);
  const target = context.columns.findIndex((column) => column.kind === 'relation');
  if (kind === 'score') return target < 0 ? [] : [describeRelation(sides(target))];
  const { kind: feature, first, second } = detector.features[place];
  if (feature === 'share') return [describeShares(sides(first), context.columns[first].labels)];
  if (feature !== 'pair') return [];
  if (first === target || second === target) return [describeRelation(sides(target))];
  return [describeCorrelation(sides(first), sides(second)), describeCorrelation(sides(second), sides(first))];
}

export function highest({ mean, spread, shape }: Grades): number {
  return Math.max(mean, spread, shape);
}

/** `own` is the grades of the column in which the change point was found, if it was in one. */
export function explain(detector: Detector, context: Context, point: ChangePoint, end: number, own: Grades | null): Description[] {
  const { start } = point;
  const graded = context.columns.flatMap((column, place) => {
    if (own && place === point.place) return { place, grades: own, grade: Infinity };
    // A column that has moved since, or is about to, has a change of its own.
    const latest = column.model?.restarts.find(({ probability }) => probability > 0.5) ?? column.model?.current;
    if (!latest || latest.start > start + Math.max(TUNING.firstSpan, (end - start) / 4)) return [];
    const grades = gradeColumn(column, start, end);
    return { place, grades, grade: highest(grades) };
  });
  const source = own ? [] : describeSource(detector, context, point, end);
  const top = graded.reduce((most, { grade }) => Math.max(most, grade), 0);
  const least = TUNING.listedShare * (own || source.length > 0 || point.kind === 'score' ? 1 : Math.min(top, 1));
  const moved = graded
    .filter(({ grade }) => grade >= least)
    .map(({ place, grades }) => describeColumn(detector, context, place, grades, start, end));
  const others = source.filter(({ change }) => !moved.some((each) => each.change.name === change.name));
  const listed = [...moved, ...others].sort((a, b) => b.size - a.size);
  // A step in a level upsets every parameter, and says more than any of them.
  if (listed.some(({ change }) => change.change.startsWith('mean'))) return listed;
  const drifting = point.kind === 'score' ? detector.scores[point.place] : mostDrifting(detector, context);
  const change = drifting && context.describeParameter(drifting, start, end);
  return change ? [...listed, { change, size: listed[0]?.size ?? 1 }] : listed;
}

/** The parameter whose scores have drifted most, if that is suspicious by itself. */
function mostDrifting({ scores }: Detector, { falseAlarmEvery }: Context): Parameter | undefined {
  const suspects = scores.filter(({ statistic }) => statistic.value > falseAlarmEvery ** (2 / 3));
  return suspects[argMax(suspects.map(({ statistic }) => statistic.value))];
}
