// Follows each change point until it proves major, or the next one in its series ends it.
import { mean, present } from '../numerics/statistics.js';
import { TUNING } from './constants.js';
import type { Context } from './context.js';
import { explain } from './explain.js';
import type { Finding } from './finding.js';
import { gradeColumn, type Grades, highest } from './grade.js';
import { gradeMove } from './moves.js';
import { type ChangePoint, type Detector, type Found, type Source, startMemory, watchedAt } from './state.js';
import { clearStatistic, logFactorsOf } from './statistic.js';

/** How far a start may be from the true one, if it took this many rows to find. */
function leeway(rows: number): number {
  return Math.max(TUNING.firstSpan, rows / 2);
}

/** Takes a new change point in place of the last in its series, unless it is that one found again. */
export function addChangePoint(detector: Detector, found: Source & Found, row: number): void {
  const last = detector.pending.findLast(({ kind, place }) => kind === found.kind && place === found.place);
  if (last && found.kind !== 'column' && Math.abs(found.start - last.start) <= leeway(row - last.start)) return;
  // One that is only waiting to have lasted goes on waiting.
  const others = detector.pending.filter((point) => point !== last || point.early);
  detector.pending = [...others, { ...found, due: row, isCounted: false, early: null }];
}

/** The models that join the columns begin again at a major change, and so does all that is derived from them. */
function beginSegment(detector: Detector, row: number): void {
  detector.scores = [];
  detector.memory = startMemory(detector.columns.length);
  detector.pending = detector.pending.filter(({ kind }) => kind === 'column');
  for (const feature of detector.features) {
    clearStatistic(feature.statistic);
    feature.sample.length = 0;
    feature.since = row + 1;
  }
  detector.nextFeatures = row + TUNING.firstSpreadSpan;
}

/** The grades of a change point in a column, and of any change point the highest. */
function gradesOf(detector: Detector, context: Context, point: ChangePoint, end: number): [Grades | null, number] {
  const { kind, place, start, alternative } = point;
  const { columns } = context;
  const own = kind === 'column' ? gradeColumn(columns[place], detector.columns[place], point, end, columns.length) : null;
  if ((own || kind === 'memory') && context.isForetold(start, end, kind === 'column')) return [own, 0];
  if (own) return [own, highest(own)];
  if (end - start < TUNING.firstSpreadSpan) return [null, 1 - 1 / TUNING.firstSpreadSpan];
  const factors = logFactorsOf(watchedAt(detector, point).statistic, alternative, end);
  const span = present(factors.subarray(start - end)).length;
  // The error of the estimate at which scores are taken adds span / past to the variance of their mean.
  const inflation = kind === 'score' ? 1 + (2 * span) / Math.max(detector.scores[place].count - span, 1) : 1;
  return [null, gradeMove({ values: present(factors), span, lead: span, isRestless: kind !== 'score' && columns.some(({ model }) => model && model.changes > 1) }, mean) / inflation];
}

function judge(detector: Detector, context: Context, point: ChangePoint, row: number): Finding | null {
  const { start, logBayesFactor, isCounted } = point;
  const span = row + 1 - start;
  const [own, grade] = gradesOf(detector, context, point, row + 1);
  if (globalThis.D) console.log('DBG', point.kind, point.place, start, row, 'alt', point.alternative, 'bf', logBayesFactor.toFixed(1), 'grade', grade.toFixed(2), own && Object.values(own).map((v) => (+v).toFixed(2)).join(' '), own && context.columns[point.place].model.current.leader, point.kind=='score' && JSON.stringify({...detector.scores[point.place],statistic:[...detector.scores[point.place].statistic.bins.slice(start%4608,start%4608+20)].join(),means:0}));
  // The nearer it is to being major, the sooner it is graded again. A grade grows about as the root of the span.
  point.due = span < TUNING.lastSpan ? row + Math.ceil(span * Math.min(Math.max(1 - grade, 1 / 16), 1)) : Infinity;
  const { reported } = detector;
  const isNear = reported !== null && start <= reported.row && start >= reported.start - 2 * leeway(row - start);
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
  point.early = own?.early ?? null;
  const state = own && detector.columns[point.place];
  if (isTold || isMajor || (state && state.start !== start && !point.early)) point.due = Infinity;
  if (state && (isMajor || (isTold && grade >= 1))) {
    Object.assign(state, { minorFrom: null, majorFrom: start });
    detector.pending = detector.pending.filter((each) => each.kind !== 'column' || each.place !== point.place);
  }
  if (isTold || !(isMajor || (wantsMinor && isLarge))) return null;

  const columns = descriptions.map(({ change }) => change);
  if (isMajor) {
    if (columns[0]) columns[0].src = point.kind + (point.kind === 'feature' ? detector.features[point.place].kind : '') + ''; if (columns[0]) columns[0].grade = grade;
    detector.reported = { start, row, size, source: name };
    beginSegment(detector, row);
    // Extremes are part of the change if they began with it, or came after their own column had moved.
    const { burst } = detector;
    const isMoved = own && burst?.extremes.every(({ place }) => place === point.place);
    if (burst && burst.last >= start - TUNING.firstSpan && (isMoved || burst.start <= start + TUNING.firstSpan)) detector.burst = null;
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
