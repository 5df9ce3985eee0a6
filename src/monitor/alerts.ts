import type { ColumnChange, Finding } from '../detection/finding.js';
import { RETAINED_ROWS } from '../models/series/priors.js';
import { argMax, mean, present } from '../numerics/statistics.js';
import type { TimeLayout } from '../records/layout.js';
import { formatTime } from '../records/time.js';
import type { AlertEvent } from './events.js';
import type { Overtaking } from './leader.js';
import { predictsValues, type Setup } from './model-set.js';
import { type RetainedRows, retainedRows, type RowViews } from './row-buffer.js';

const ROWS_COMPARED = 500;

export type AlertCause = Finding | (Overtaking & { kind: 'leader'; row: number; columns: [] });

/** The time of a row, unless it lies beyond the look-back from row `newest`. */
export function timeAt(retained: RetainedRows, layout: TimeLayout | null, row: number, newest: number): string | null {
  return row <= newest - RETAINED_ROWS / 2 || row < 0
    ? null
    : formatTime(retainedRows(retained, row, row + 1).time[0], layout);
}

/** The mean of one of the retained columns before a report's rows, and over them. */
function means(
  retained: RetainedRows,
  cause: AlertCause,
  pick: (rows: RowViews) => Float64Array,
): { before: number; after: number } {
  const over = (from: number, to: number): number => mean(present(pick(retainedRows(retained, from, to))));
  const last = cause.kind === 'outlier' ? cause.endRow : cause.row;
  return {
    before: over(Math.max(cause.startRow - ROWS_COMPARED, 0), cause.startRow),
    after: over(cause.startRow, last + 1),
  };
}

/** The rise in the models' mean surprise over a finding's rows, or 0 where they scored too few to tell. */
function evidenceDrop(retained: RetainedRows, cause: AlertCause): number {
  if (cause.kind !== 'change' && cause.kind !== 'outlier') return 0;
  const { before, after } = means(retained, cause, ({ surprise }) => surprise);
  return after - before || 0;
}

/** The detector sees a target only as prediction errors, which mean little to a reader unless they are in its units. */
function inTermsOfTarget(column: ColumnChange, cause: AlertCause, retained: RetainedRows, setup: Setup): ColumnChange {
  const { target, layout } = setup;
  if (target === null || column.change === 'parameter' || column.name !== layout.columns[target].name) return column;
  if (cause.kind === 'change')
    return predictsValues(setup) ? column : { ...column, ...means(retained, cause, ({ surprise }) => surprise) };
  if (cause.kind !== 'outlier') return column;
  const { raw, watched } = retainedRows(retained, cause.startRow, cause.endRow + 1);
  const worst = argMax(watched[target].map(Math.abs));
  const after = raw[target][worst];
  const before = predictsValues(setup)
    ? after - watched[target][worst]
    : means(retained, cause, (rows) => rows.raw[target]).before;
  return { ...column, change: after >= before ? 'spike-up' : 'spike-down', before, after };
}

/** `row` is the last row read, which is later than the report's if that came from rows being gone over again. */
export function alertOf(
  cause: AlertCause,
  row: number,
  key: string | null,
  retained: RetainedRows,
  setup: Setup,
): AlertEvent {
  const { kind, startRow, logBayesFactor } = cause;
  const { time } = setup.layout;
  const what = cause.kind === 'data-quality' ? cause.problem : kind;
  const common = {
    type: 'alert' as const,
    id: [what, startRow, cause.row, ...(key === null ? [] : [key])].join(':'),
    kind,
    key,
    row,
    startRow,
    time: timeAt(retained, time, row, row),
    startTime: timeAt(retained, time, startRow, row),
    logBayesFactor,
    evidenceDrop: evidenceDrop(retained, cause),
  };
  const columns = cause.columns.map((column) => inTermsOfTarget(column, cause, retained, setup));
  return { ...common, ...cause, row, columns };
}
