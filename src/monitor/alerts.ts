import type { ColumnChange, Finding } from '../detection/finding.js';
import { RETAINED_ROWS } from '../models/series/priors.js';
import { argMax, mean, present } from '../numerics/statistics.js';
import type { TimeLayout } from '../records/layout.js';
import { formatTime } from '../records/time.js';
import type { AlertEvent } from './events.js';
import { type Held, type HeldRows, heldRows } from './held.js';
import { predictsValues, type Setting } from './line-up.js';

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
  return row <= newest - RETAINED_ROWS / 2 || row < 0 ? null : formatTime(heldRows(held, row, row + 1).time[0], layout);
}

/** The mean of one of the held columns before a report's rows, and over them. */
function means(held: Held, report: Report, pick: (rows: HeldRows) => Float64Array): { before: number; after: number } {
  const over = (from: number, to: number): number => mean(present(pick(heldRows(held, from, to))));
  const last = report.kind === 'outlier' ? report.endRow : report.row;
  return {
    before: over(Math.max(report.startRow - ROWS_COMPARED, 0), report.startRow),
    after: over(report.startRow, last + 1),
  };
}

/** The rise in the models' mean surprise over a finding's rows, or 0 where they scored too few to tell. */
function evidenceDrop(held: Held, report: Report): number {
  if (report.kind !== 'change' && report.kind !== 'outlier') return 0;
  const { before, after } = means(held, report, ({ surprise }) => surprise);
  return after - before || 0;
}

/** The detector sees a target only as prediction errors, which mean little to a reader unless they are in its units. */
function inTermsOfTarget(column: ColumnChange, report: Report, held: Held, setting: Setting): ColumnChange {
  const { target, layout } = setting;
  if (target === null || column.change === 'parameter' || column.name !== layout.columns[target].name) return column;
  if (report.kind === 'change')
    return predictsValues(setting) ? column : { ...column, ...means(held, report, ({ surprise }) => surprise) };
  if (report.kind !== 'outlier') return column;
  const { raw, watched } = heldRows(held, report.startRow, report.endRow + 1);
  const worst = argMax(watched[target].map(Math.abs));
  const after = raw[target][worst];
  const before = predictsValues(setting)
    ? after - watched[target][worst]
    : means(held, report, (rows) => rows.raw[target]).before;
  return { ...column, change: after >= before ? 'spike-up' : 'spike-down', before, after };
}

/** `row` is the last row read, which is later than the report's if that came from rows being gone over again. */
export function alertOf(report: Report, row: number, key: string | null, held: Held, setting: Setting): AlertEvent {
  const { kind, startRow, logBayesFactor } = report;
  const { time } = setting.layout;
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
  };
  const columns = report.columns.map((column) => inTermsOfTarget(column, report, held, setting));
  return { ...common, ...report, row, columns };
}
