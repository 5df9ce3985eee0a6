// Says which columns a change moved, and how, in the order of the moves' sizes.
import { resolutionOf } from '../models/series/column.js';
import { argMax } from '../numerics/statistics.js';
import { robustDeviation } from '../numerics/two-samples.js';
import { TUNING } from './constants.js';
import { type Context, retainedValues, type WatchedColumn } from './context.js';
import * as describe from './describe.js';
import { gradeColumn, type Grades, highest } from './grade.js';
import type { ChangePoint, Detector } from './state.js';

type Description = describe.Description;

/** The values from `start` to `end`, and those before them from row `since` on. */
function sidesOf(column: WatchedColumn, since: number, start: number, end: number): describe.Sides {
  const values = retainedValues(column, end);
  const past = values.subarray(0, start - end).subarray(-TUNING.rankSample / 2);
  const lastRows = (count: number): Float64Array =>
    past.subarray(-count - (past.length - 1 - past.findLastIndex((value) => !Number.isNaN(value))));
  const deviation = robustDeviation(lastRows(Math.max(start - since, TUNING.firstSpreadSpan)));
  const scale = Math.max(deviation || 0, column.model ? resolutionOf(column.model) / 2 : 0);
  const before = lastRows(Math.max(start - since, TUNING.firstSpan));
  return { name: column.name, before, after: values.subarray(start - end), scale };
}

/** Describes the aspect that has moved most. A move in the level comes first, since it also widens the steps. */
function describeColumn(column: WatchedColumn, grades: Grades, sides: describe.Sides, wandered: boolean): Description {
  if (column.kind === 'relation') return describe.describeRelation(sides);
  if (grades.mean < Math.min(highest(grades), 1))
    return grades.spread >= grades.shape ? describe.describeSpread(sides) : describe.describeShape(sides);
  return describe.describeMean(sides, wandered);
}

/** What the derived series in which the change point was found says of it. */
function describeSource(detector: Detector, { columns }: Context, point: ChangePoint, end: number): Description[] {
  const { kind, place, start } = point;
  const since = detector.reported && detector.reported.start < start ? detector.reported.start : 0;
  const sides = (at: number): describe.Sides => sidesOf(columns[at], since, start, end);
  const target = columns.findIndex((column) => column.kind === 'relation');
  if (kind === 'memory') return [describe.describeMemory(sides(place >> 1), place % 2 === 1)];
  if (kind !== 'feature') return kind === 'score' && target >= 0 ? [describe.describeRelation(sides(target))] : [];
  const { kind: feature, first, second } = detector.features[place];
  if (feature === 'share') return [describe.describeShares(sides(first), columns[first].labels)];
  return feature === 'pair' ? describe.describeCorrelation(sides(first), sides(second)) : [];
}

/** `own` is the grades of the column in which the change point was found, if it was in one. */
export function explain(
  detector: Detector,
  context: Context,
  point: ChangePoint,
  end: number,
  own: Grades | null,
): Description[] {
  const { start } = point;
  const graded = context.columns.flatMap((column, place) => {
    if (own && place === point.place) return { column, grades: own, grade: Infinity, ...point.past! };
    // A column that has moved since, or is about to, has a change of its own.
    const latest = column.model?.restarts.find(({ probability }) => probability > 0.5) ?? column.model?.current;
    if (!latest || latest.start > start + Math.max(TUNING.firstSpan, (end - start) / 4)) return [];
    const state = detector.columns[place];
    const grades = gradeColumn(column, state, { start, past: null, early: null }, end, 0);
    const pending = detector.pending.findLast((each) => each.kind === 'column' && each.place === place);
    const past = state.start >= start - TUNING.firstSpan ? pending?.past : null;
    return { column, grades, grade: highest(grades), earlier: state.majorFrom, wandered: !state.ranksValues, ...past };
  });
  const source = describeSource(detector, context, point, end);
  // If nothing else speaks for the change, the column that comes nearest does.
  const least =
    source.length > 0 || point.kind === 'score' ? 1 : Math.min(Math.max(...graded.map(({ grade }) => grade)), 1);
  const isStep = ({ change }: Description): boolean => change.startsWith('mean');
  const others = graded
    .filter(({ grade }) => grade >= least)
    .map((each) =>
      describeColumn(each.column, each.grades, sidesOf(each.column, each.earlier, start, end), each.wandered),
    )
    .filter((each) => isStep(each) || !source.some(({ name }) => name === each.name));
  const listed = [...source, ...others].filter(({ before, after }) => Number.isFinite(before + after));
  listed.sort((a, b) => b.size - a.size || 0);

  // A step in a level upsets every parameter, and says more than any of them.
  const suspects = detector.scores.filter(({ statistic }) => statistic.value > context.falseAlarmEvery ** (2 / 3));
  const drifting =
    point.kind === 'score'
      ? detector.scores[point.place]
      : suspects[argMax(suspects.map((each) => each.statistic.value))];
  const parameter = drifting && !listed.some(isStep) && context.describeParameter(drifting, start, end);
  return parameter ? [...listed, { ...parameter, size: listed[0]?.size ?? 1 }] : listed;
}
