// Follows each change point until it proves major, or the next one in its series ends it.
import { withTemporaries } from '../numerics/pool.js';
import { clamp, mean, present } from '../numerics/statistics.js';
import { TUNING } from './constants.js';
import type { Context } from './context.js';
import { explain } from './explain.js';
import { restartFeatures } from './features.js';
import type { ColumnChange, Finding } from './finding.js';
import { gradeColumn, highest } from './grade.js';
import { gradeMove } from './moves.js';
import { type ChangePoint, type Detector, type Found, type Source, startMemory, watchedAt } from './state.js';
import { logFactorsOf } from './statistic.js';

/** Takes a new change point in place of the last in its series, unless it is that one found again. */
export function addChangePoint(detector: Detector, found: Source & Found, row: number): void {
  const last = detector.pending.findLast(({ kind, place }) => kind === found.kind && place === found.place);
  if (last && found.kind !== 'column' && Math.abs(found.start - last.start) <= (row - last.start) / 2) return;
  // One that is only waiting to have lasted goes on waiting.
  const others = detector.pending.filter((point) => point !== last || point.early);
  detector.pending = [...others, { ...found, due: row, isCounted: false, early: null }];
}

/** Grades a change point outside the columns by the log Bayes factors of the alternative that found it. */
function gradeDerived(detector: Detector, { columns }: Context, point: ChangePoint, end: number): number {
  const { kind, place, start, alternative } = point;
  if (end - start < TUNING.firstSpreadSpan) return 1 - 1 / TUNING.firstSpreadSpan;
  const factors = logFactorsOf(watchedAt(detector, point).statistic, alternative, end);
  const span = present(factors.subarray(start - end)).length;
  const isRestless = kind !== 'score' && columns.some(({ model }) => model && model.changes > 1);
  // The error of the estimate at which scores are taken adds to their mean as the span nears the past in length.
  const inflation = kind === 'score' ? 1 + (2 * span) / Math.max(detector.scores[place].count - span, 1) : 1;
  return gradeMove({ values: present(factors), span, lead: span, isRestless }, mean) / inflation;
}

/** The models that join the columns begin again at a major change, and so does all that is derived from them. */
function beginSegment(detector: Detector, { kind, place, start }: ChangePoint, row: number): void {
  detector.scores = [];
  detector.memory = startMemory(detector.columns.length);
  detector.pending = detector.pending.filter((point) => point.kind === 'column');
  restartFeatures(detector, row + 1);
  // Extremes are part of the change if they began with it, or came after their own column had moved.
  const { burst } = detector;
  if (!burst || burst.last < start - TUNING.firstSpan) return;
  const isMoved = kind === 'column' && burst.extremes.every((extreme) => extreme.place === place);
  if (isMoved || burst.start <= start + TUNING.firstSpan) detector.burst = null;
}

function judge(detector: Detector, context: Context, point: ChangePoint, row: number): Finding | null {
  const { kind, place, start, logBayesFactor, isCounted } = point;
  const { columns, minShift } = context;
  const [end, span, state] = [row + 1, row + 1 - start, kind === 'column' ? detector.columns[place] : null];
  const own = state && gradeColumn(columns[place], state, point, end, columns.length);
  const isForetold = (state ?? kind === 'memory') && context.isForetold(start, end, state !== null);
  const grade = isForetold ? 0 : own ? highest(own) : gradeDerived(detector, context, point, end);

  const { reported } = detector;
  const isNear = reported !== null && start <= reported.row && start >= reported.start - span;
  // One change may be found in several series, and is counted once.
  const twin = detector.pending.find((each) => each.isCounted && Math.abs(each.start - start) <= span / 4 + 1);
  const wantsMinor = !isCounted && !twin && context.changes === 'all';
  const moves = grade >= 1 || wantsMinor || (isNear && !twin) ? explain(detector, context, point, end, own) : [];
  const [size, source] = [moves[0]?.size ?? 0, state && place];
  // It belongs to the last alert if it began with it, and is neither in the same column again nor far larger.
  const isPart = isNear && moves.length > 0 && (source === null || source !== reported.source);
  const isTold = isPart && (size <= 2 * reported.size || Math.abs(start - reported.start) <= 1);
  // The size must clear `minShift` by two standard errors, unless it is known well by now.
  const isLarge = minShift === 0 || size - (span < TUNING.rankSample / 4 ? 2 / Math.sqrt(span) : 0) >= minShift;
  const isMajor = grade >= 1 && isLarge;

  const isOver = isTold || isMajor || span >= TUNING.rankSample || (state && state.start !== start && !own?.early);
  // The nearer it is to being major, the sooner it is graded again.
  const due = isOver ? Infinity : row + Math.ceil(span * clamp(1 - grade, 1 / 16, 1));
  const counted = (isCounted ? point : twin) ?? point;
  detector.minorChanges -= Number(counted.isCounted);
  detector.minorChanges += Number((counted.isCounted = !isTold && !isMajor));
  Object.assign(point, { due, early: own?.early ?? null });
  if (state && isMajor) {
    Object.assign(state, { minorFrom: null, majorFrom: start });
    detector.pending = detector.pending.filter((each) => each.kind !== 'column' || each.place !== place);
  }
  if (isTold || !(isMajor || (wantsMinor && isLarge))) return null;
  if (isMajor) detector.reported = { start, row, size, source };
  if (isMajor) beginSegment(detector, point, row);

  const listed = moves.map(
    (move) => Object.fromEntries(Object.entries(move).filter(([key]) => key !== 'size')) as ColumnChange,
  );
  const target = columns.find((column) => column.kind === 'relation');
  const scope = target && ({ scope: listed.some(({ name }) => name === target.name) ? 'relation' : 'inputs' } as const);
  const severity = isMajor ? 'major' : 'minor';
  return { kind: 'change', severity, row, startRow: start, logBayesFactor, columns: listed, ...scope };
}

/** Grades the change points that are due, the strongest first. */
export function judgeChanges(detector: Detector, context: Context, row: number, findings: Finding[]): void {
  if (detector.pending.every((point) => point.due > row)) return;
  for (const point of detector.pending.toSorted((a, b) => b.logBayesFactor - a.logBayesFactor)) {
    if (point.due > row || !detector.pending.includes(point)) continue;
    const finding = withTemporaries(() => judge(detector, context, point, row));
    if (finding) findings.push(finding);
  }
  detector.pending = detector.pending.filter((point) => point.due < Infinity);
}
