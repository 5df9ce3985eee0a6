import { isMissing, labelOf, plainCell } from './cells.js';
import { holdsCategories } from './infer-layout.js';
import type { Layout } from './layout.js';
import { parseNumber } from './numbers.js';
import { profileColumns } from './profile.js';
import type { Remark } from './schema-drift.js';
import type { Table } from './table.js';
import { columnOf } from './tables.js';
import { quote } from './text.js';

/** Enough to tell categories from free text. */
const LABELS_TO_JUDGE = 16;

/** What the first rows could not show of the monitored columns, which are named by their place. Plain data. */
export interface UndecidedColumns {
  /** Columns that may yet turn out to have a decimal comma. */
  unknownDecimal: number[];
  /** Columns that were empty and have had no number since, with the text that they have had. */
  untyped: { readonly place: number; readonly labels: string[] }[];
}

/** Text that has come to a column which began empty. */
interface LateText {
  readonly place: number;
  readonly example: string;
  readonly isCategory: boolean;
}

export function startUndecided(sample: Table, { columns }: Layout): UndecidedColumns {
  const marked = new Set(profileColumns(sample).flatMap(({ name, decimal }) => (decimal ? name : [])));
  return {
    unknownDecimal: columns.flatMap(({ name, kind }, place) => (kind === 'category' || marked.has(name) ? [] : place)),
    untyped: columns.flatMap(({ kind }, place) => (kind === 'empty' ? { place, labels: [] } : [])),
  };
}

/**
 * The layout with any decimal marks that `table` is the first to show. It holds for the whole table, because the cells
 * before a column's first mark read the same either way.
 */
export function settleMarks(undecided: UndecidedColumns, table: Table, layout: Layout, remark: Remark): Layout {
  let { columns } = layout;
  undecided.unknownDecimal = undecided.unknownDecimal.filter((place) => {
    const { name } = columns[place];
    const cells = columnOf(table, name) ?? [];
    for (let position = 0; position < cells.length; position++) {
      const cell = cells[position];
      if (typeof cell !== 'string' || !/[.,]/.test(cell) || table.faults?.has(position)) continue;
      const [point, comma] = [parseNumber(cell), parseNumber(cell, 'comma')];
      if (Object.is(point, comma)) continue;
      if (Number.isNaN(point)) columns = columns.with(place, { ...columns[place], decimal: 'comma' });
      else if (!Number.isNaN(comma) && cell.includes(',')) {
        const reading = `The comma of ${quote(cell)} in column ${quote(name)} is taken to mark thousands.`;
        remark(`${reading} If it marks decimals, say --decimal comma.`, position);
      }
      return false;
    }
    return true;
  });
  return columns === layout.columns ? layout : { ...layout, columns };
}

/** Reads on from `start` to the next row at which untyped columns have had enough text to be judged. */
export function findLateText(
  undecided: UndecidedColumns,
  table: Table,
  { columns }: Layout,
  start: number,
): { position: number; found: LateText[] } | undefined {
  for (let position = start; position < table.length && undecided.untyped.length > 0; position++) {
    if (table.faults?.has(position)) continue;
    const found: LateText[] = [];
    undecided.untyped = undecided.untyped.filter(({ place, labels }) => {
      const { name } = columns[place];
      const cell = plainCell(columnOf(table, name)?.[position]);
      if (isMissing(cell)) return true;
      if (!Number.isNaN(parseNumber(String(cell))) || !Number.isNaN(parseNumber(String(cell), 'comma'))) return false;
      if (labels.push(labelOf(cell) ?? '') < LABELS_TO_JUDGE) return true;
      found.push({ place, example: labels[0], isCategory: holdsCategories(name, labels) });
      return false;
    });
    if (found.length > 0) return { position, found };
  }
  return undefined;
}
