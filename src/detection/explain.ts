// Says which columns a change moved, and how, in the order of the moves' sizes.
import { resolutionOf } from '../models/series/column.js';
import { argMax } from '../numerics/statistics.js';
import { TUNING } from './constants.js';
import { type Context, type Parameter, retainedValues, type WatchedColumn } from './context.js';
import {
  describeCorrelation,
  describeMean,
  describeMemory,
  describeRelation,
  describeShape,
  describeShares,
  describeSpread,
  type Description,
  type Sides,
  spreadOf,
} from './describe.js';
import { gradeColumn, type Grades, highest } from './grade.js';
import type { ChangePoint, Detector, Past } from './state.js';

function sidesOf(column: WatchedColumn, since: number, start: number, end: number, isLevel = false, wanders = false): Sides {
  const { name, model } = column;
  const values = retainedValues(column, end);
  const span = end - start;
  const last = model && isLevel ? values.subarray(0, -span).findLastIndex((value) => !Number.isNaN(value)) + 1 : values.length - span;
  const past = values.subarray(Math.max(last - TUNING.rankSample / 2, 0), last);
  // A level that wanders is known only from its last rows.
  const rows = Math.min(Math.max(start - since, TUNING.firstSpan), isLevel && wanders ? 2 * span : Infinity);
  const before = past.subarray(-rows);
  const scale = Math.max(spreadOf(past.subarray(-Math.max(start - since, TUNING.firstSpreadSpan))) || 0, model ? resolutionOf(model) / 2 : 0);
  return { name, before, after: values.subarray(-span), scale };
}

/** Describes the aspect of a column that has moved most. A move in the level comes first, since it also widens the steps. */
function describeColumn(column: WatchedColumn, grades: Grades, past: Pick<Past, 'earlier' | 'wandered'>, start: number, end: number): Description {
  const { earlier: since, wandered: wanders } = past;
  const isLevel = grades.mean >= Math.min(Math.max(grades.spread, grades.shape), 1);
  const sides = sidesOf(column, since, start, end, isLevel, wanders);
  if (column.kind === 'relation') return describeRelation(sides);
  return isLevel ? describeMean(sides) : grades.spread >= grades.shape ? describeSpread(sides) : describeShape(sides);
}

/** What the series in which the change point was found says of it. */
function describeSource(detector: Detector, context: Context, { kind, place, start }: ChangePoint, end: number): Description[] {
  const since = detector.reported && detector.reported.start < start ? detector.reported.start : 0;
  const sides = (at: number): Sides => sidesOf(context.columns[at], since, start, end);
  const target = context.columns.findIndex((column) => column.kind === 'relation');
  if (kind === 'memory') return [describeMemory(sides(place >> 1), place % 2 === 1)];
  if (kind === 'score') return target < 0 ? [] : [describeRelation(sides(target))];
  const { kind: feature, first, second } = detector.features[place];
  if (feature === 'share') return [describeShares(sides(first), context.columns[first].labels)];
  if (feature !== 'pair') return [];
  return describeCorrelation(sides(first), sides(second));
}

/** `own` is the grades of the column in which the change point was found, if it was in one. */
export function explain(detector: Detector, context: Context, point: ChangePoint, end: number, own: Grades | null): Description[] {
  const { start } = point;
  const graded = context.columns.flatMap((column, place) => {
    if (own && place === point.place) return { column, grades: own, grade: Infinity, past: point.past! };
    // A column that has moved since, or is about to, has a change of its own.
    const latest = column.model?.restarts.find(({ probability }) => probability > 0.5) ?? column.model?.current;
    if (!latest || latest.start > start + Math.max(TUNING.firstSpan, (end - start) / 4)) return [];
    const state = detector.columns[place];
    const grades = gradeColumn(column, state, { start, past: null, early: null }, end, 0);
    const pending = detector.pending.findLast((each) => each.kind === 'column' && each.place === place);
    const past = (state.start >= start - TUNING.firstSpan && pending?.past) || { earlier: state.majorFrom, wandered: !state.ranksValues };
    return { column, grades, grade: highest(grades), past };
  });
  const source = own ? [] : describeSource(detector, context, point, end);
  const top = graded.reduce((most, { grade }) => Math.max(most, grade), 0);
  const least = own || source.length > 0 || point.kind === 'score' ? 1 : Math.min(top, 1);
  const moved = graded
    .filter(({ grade }) => grade >= least)
    .map(({ column, grades, past }) => describeColumn(column, grades, past, start, end));
  const others = moved.filter(({ change }) => change.change.startsWith('mean') || !source.some((each) => each.change.name === change.name));
  const listed = [...source, ...others].sort((a, b) => b.size - a.size);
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
