import { FEWEST_ROWS_JUDGED, SHORTEST_SEGMENT } from '../models/series/column.js';
import type { Table } from '../records/table.js';
import {
  columnOf,
  freezeTable,
  type FrozenTable,
  haveSameOrigin,
  isSameList,
  keptCell,
  selectRows,
  thawTable,
} from '../records/tables.js';
import { WARM_UP_ROWS } from './profile.js';

const ISO_DATE = /^\d{4}-\d\d-\d\d/;

/** Readable rows that follow one another from `row` on and have the same fields, kept until the columns are settled. */
export interface Waiting {
  readonly row: number;
  readonly table: FrozenTable;
}

export function countWaiting(waiting: readonly Waiting[]): number {
  return waiting.reduce((count, { table }) => count + table.length, 0);
}

/**
 * Whether the columns should be settled ahead of time, so that a step is not told late: the last few values of some
 * column lie far outside the range of the others. More rows could change the reading of anything but plain numbers and
 * ISO times, so other cells rule it out.
 */
export function showsStep(waiting: readonly Waiting[], key: string | undefined): boolean {
  if (waiting.length !== 1 || waiting[0].table.length < FEWEST_ROWS_JUDGED) return false;
  const { names, columns } = waiting[0].table;
  let isStepped = false;
  for (const [place, cells] of columns.entries()) {
    if (names[place] === key || ISO_DATE.test(String(cells[0]))) continue;
    const values = cells.map((cell) => (cell === '' || cell === null ? NaN : Number(cell)));
    if (values.some(Number.isNaN)) return false;
    const last = values.splice(-SHORTEST_SEGMENT);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    isStepped ||= high > low && Math.max(Math.min(...last) - high, low - Math.max(...last)) > high - low;
  }
  return isStepped;
}

/**
 * Keeps the row at `position` as the stream's row number `row`. Rows past the warm-up stay apart: the models have
 * begun by then, and what such rows raise is all dated alike, so that only running them singly keeps it in order.
 */
export function addWaiting(waiting: Waiting[], row: number, table: Table, position: number): void {
  const last = waiting.at(-1);
  if (!last || row >= WARM_UP_ROWS || last.row + last.table.length !== row || !continues(last.table, table, position)) {
    waiting.push({ row, table: freezeTable(selectRows(table, [position])) });
    return;
  }
  const { names, columns, lines, fields } = last.table;
  for (let place = 0; place < names.length; place++)
    columns[place].push(keptCell(columnOf(table, names[place])?.[position]));
  lines?.push(table.lines![position]);
  fields?.push(fields[0]);
  last.table.length++;
}

function continues(kept: FrozenTable, table: Table, position: number): boolean {
  const names = table.fields?.[position] ?? table.names;
  return haveSameOrigin(kept, table) && isSameList(kept.fields?.[0] ?? kept.names, names);
}

/** A table a row, as a snapshot has them. */
export function separateWaiting(waiting: readonly Waiting[]): Waiting[] {
  return waiting.flatMap(({ row, table }) =>
    Array.from({ length: table.length }, (_, position) => ({
      row: row + position,
      table: freezeTable(selectRows(thawTable(table), [position])),
    })),
  );
}

/** The reverse of `separateWaiting`. */
export function joinWaiting(rows: readonly Waiting[]): Waiting[] {
  const waiting: Waiting[] = [];
  for (const { row, table } of rows) addWaiting(waiting, row, thawTable(table), 0);
  return waiting;
}
