// Follows each change point until it proves major, or the next one in its series ends it.
import { mean } from '../numerics/statistics.js';
import { TUNING } from './constants.js';
import type { Context } from './context.js';
import { explain, highest } from './explain.js';
import type { Finding } from './finding.js';
import { gradeColumn, gradeMove, type Grades } from './grade.js';
import type { ChangePoint, Detector, Source } from './state.js';
import { alternativeAt, clearStatistic, logFactorsOf, type Statistic } from './statistic.js';

export function statisticOf(detector: Detector, { kind, place }: Source): Statistic {
  return (kind === 'column' ? detector.columns : kind === 'feature' ? detector.features : detector.scores)[place].statistic;
}

/** How far a start may be from the true one, if it took this many rows to find. */
function leeway(rows: number): number {
  return Math.max(TUNING.firstSpan, rows / 2);
}

/** Takes a new change point in place of the last in its series, unless it is that one found again. */
export function addChangePoint(detector: Detector, found: Omit<ChangePoint, 'due' | 'isCounted'>, row: number): void {
  const last = detector.pending.find(({ kind, place }) => kind === found.kind && place === found.place);
  if (last && found.kind !== 'column' && Math.abs(found.start - last.start) <= leeway(row - last.start)) return;
  detector.pending = [...detector.pending.filter((point) => point !== last), { ...found, due: row, isCounted: false }];
}

/** The models that join the columns begin again at a major change, and so does all that is derived from them. */
function beginSegment(detector: Detector, start: number, row: number): void {
  detector.scores = [];
  detector.pending = detector.pending.filter(({ kind }) => kind === 'column');
  for (const feature of detector.features) {
    clearStatistic(feature.statistic);
    feature.sample.length = 0;
    feature.since = row + 1;
  }
  detector.nextFeatures = row + TUNING.firstSpreadSpan;
  if (detector.burst && detector.burst.last >= start - TUNING.firstSpan) detector.burst = null;
}

function gradesOf(detector: Detector, context: Context, point: ChangePoint, end: number): [Grades | null, number] {
  const { start, alternative } = point;
  const statistic = statisticOf(detector, point);
  if (point.kind !== 'column') return [null, gradeMove(logFactorsOf(statistic, alternative, end), end - start, mean, Infinity)];
  const grades = gradeColumn(context.columns[point.place], start, end, alternative < 0 ? undefined : alternativeAt(statistic, alternative));
  return [grades, context.advantage(start, end) > Math.log(TUNING.restartOdds) ? 0 : highest(grades)];
}

function judge(detector: Detector, context: Context, point: ChangePoint, row: number): Finding | null {
  const { start, logBayesFactor, isCounted } = point;
  const span = row + 1 - start;
  const [own, grade] = gradesOf(detector, context, point, row + 1);
  // The nearer it is to being major, the sooner it is graded again. A grade grows about as the root of the span.
  point.due = span < TUNING.lastSpan ? row + Math.ceil(span * Math.min(Math.max(1 - grade, 1 / 16), 1)) : Infinity;
  const { reported } = detector;
  const isNear = reported !== null && start <= reported.row && start >= reported.start - leeway(row - start);
  const wantsMinor = !isCounted && context.changes === 'all';
  const descriptions = grade >= 1 || wantsMinor || (isNear && !isCounted) ? explain(detector, context, point, row + 1, own) : [];
  const size = descriptions[0]?.size ?? 0;
  const name = own ? context.columns[point.place].name : null;
  // It belongs to the last alert if it began with it, and is not the same column again or far larger.
  const isTold = isNear && descriptions.length > 0 && (name === null || name !== reported.source) && (size <= 2 * reported.size || Math.abs(start - reported.start) <= 1);
  // The size must clear `minShift` by two standard errors, unless it is known well by now.
  const isLarge = context.minShift === 0 || size - (span < TUNING.lastSpan / 4 ? 2 / Math.sqrt(span) : 0) >= context.minShift;
  const isMajor = grade >= 1 && isLarge;
  point.isCounted = true;
  detector.minorChanges += Number(!isTold && !isMajor) - Number(isCounted);
  if (isTold || isMajor) point.due = Infinity;
  if (isTold || !(isMajor || (wantsMinor && isLarge))) return null;

  const columns = descriptions.map(({ change }) => change);
  if (isMajor) {
    detector.reported = { start, row, size, source: name };
    beginSegment(detector, start, row);
  }
  const target = context.columns.find(({ kind }) => kind === 'relation');
  const scope = columns.some((column) => column.name === target?.name) ? 'relation' : 'inputs';
  const severity = isMajor ? 'major' : 'minor';
  return { kind: 'change', severity, row, startRow: start, logBayesFactor, columns, ...(target && { scope }) };
}

/** Grades the change points that are due, the strongest first. */
export function judgeChanges(detector: Detector, context: Context, row: number, findings: Finding[]): void {
  const due = detector.pending.filter((point) => point.due <= row);
  for (const point of due.sort((a, b) => b.logBayesFactor - a.logBayesFactor)) {
    const finding = detector.pending.includes(point) && judge(detector, context, point, row);
    if (finding) findings.push(finding);
  }
  if (due.length > 0) detector.pending = detector.pending.filter((point) => point.due < Infinity);
}
