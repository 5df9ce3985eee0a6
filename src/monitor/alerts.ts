import type { Finding } from '../detection/finding.js';
import { LOOK_BACK } from '../detection/signal.js';
import { mean, present } from '../numerics/statistics.js';
import type { TimeLayout } from '../records/layout.js';
import { formatTime } from '../records/time.js';
import type { AlertEvent } from './events.js';
import { type Held, heldRows } from './held.js';

const ROWS_COMPARED = 500;

export type Report =
  | Finding
  | {
      kind: 'leader';
      row: number;
      startRow: number;
      logBayesFactor: number;
      columns: [];
      leader: string;
      previousLeader: string;
    };

/** The time of a row, unless it lies beyond the look-back from row `newest`. */
export function timeAt(held: Held, layout: TimeLayout | null, row: number, newest: number): string | null {
  return row <= newest - LOOK_BACK / 2 || row < 0 ? null : formatTime(heldRows(held, row, row + 1).time[0], layout);
}

/** The rise in the models' mean surprise over a finding's rows, or 0 where they scored too few to tell. */
function evidenceDrop(held: Held, report: Report): number {
  if (report.kind !== 'change' && report.kind !== 'outlier') return 0;
  const surprise = (from: number, to: number): number => mean(present(heldRows(held, from, to).surprise));
  const end = report.kind === 'outlier' ? report.endRow : report.row;
  return (
    surprise(report.startRow, end + 1) - surprise(Math.max(report.startRow - ROWS_COMPARED, 0), report.startRow) || 0
  );
}

/** `row` is the last row read, which is later than the report's if that came from rows being gone over again. */
export function alertOf(
  report: Report,
  row: number,
  key: string | null,
  held: Held,
  time: TimeLayout | null,
): AlertEvent {
  const { kind, startRow, logBayesFactor, columns } = report;
  const what = report.kind === 'data-quality' ? report.problem : kind;
  const common = {
    type: 'alert' as const,
    id: [what, startRow, report.row, ...(key === null ? [] : [key])].join(':'),
    kind,
    key,
    row,
    startRow,
    time: timeAt(held, time, row, row),
    startTime: timeAt(held, time, startRow, row),
    logBayesFactor,
    evidenceDrop: evidenceDrop(held, report),
    columns,
  };
  return { ...common, ...report, row };
}
