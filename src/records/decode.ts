import { isMissing, labelOf, plainCell } from './cells.js';
import { parseClock } from './dates.js';
import type { ColumnLayout, Layout, TimeLayout } from './layout.js';
import { parseNumber } from './numbers.js';
import type { Table } from './table.js';
import { columnOf } from './tables.js';
import { detach, quote } from './text.js';
import { parseTime } from './time.js';

/** Beyond this, sums of squares overflow. */
const LARGEST_MAGNITUDE = 1e100;

/** The most labels that a column has, `OTHER_CATEGORY` included. */
const MOST_CATEGORIES = 256;
const OTHER_CATEGORY = '(other)';

/** The reason given for a row that is empty rather than bad. */
export const EMPTY_ROW = 'no value in any monitored column';

interface SkippedRow {
  position: number;
  column?: string;
  reason: string;
  /** The row was readable, but had no value in any monitored column. */
  empty: boolean;
}

/** A table as numbers. */
export interface Frame {
  length: number;
  /** In the layout's order. NaN is missing, and a skipped row is missing throughout. */
  columns: Float64Array[];
  /** NaN where there is no readable time. */
  time: Float64Array;
  /** By ascending position. */
  skipped: SkippedRow[];
}

/**
 * Turns raw cells into numbers. A category becomes its index in `categories[column]`, to which new labels are appended
 * in order of first appearance.
 */
export function decodeTable(table: Table, layout: Layout, categories: string[][]): Frame {
  const { length } = table;
  const bad = new Map<number, SkippedRow>();
  for (const [position, reason] of table.faults ?? []) bad.set(position, { position, reason, empty: false });

  const cells = layout.columns.map(({ name }) => columnOf(table, name));
  const columns = layout.columns.map(() => new Float64Array(length).fill(NaN));
  // Numbers go first, so that a row which they spoil adds no category.
  layout.columns.forEach((column, index) => {
    if (cells[index] && column.kind !== 'category') decodeNumbers(cells[index], column, columns[index], bad);
  });
  layout.columns.forEach((column, index) => {
    if (!cells[index] || column.kind !== 'category') return;
    decodeCategories(cells[index], (categories[index] ??= []), columns[index], bad);
  });
  for (const position of bad.keys()) for (const values of columns) values[position] = NaN;

  return { length, columns, time: decodeTimes(table, layout.time), skipped: listSkipped(columns, length, bad) };
}

function decodeNumbers(
  cells: ArrayLike<unknown>,
  { name, kind, decimal }: ColumnLayout,
  values: Float64Array,
  bad: Map<number, SkippedRow>,
): void {
  for (let position = 0; position < values.length; position++) {
    const raw = cells[position];
    const cell = typeof raw === 'number' || typeof raw === 'string' ? raw : plainCell(raw);
    let value = NaN;
    if (typeof cell === 'number') value = cell + 0;
    else if (typeof cell === 'string') value = parseNumber(cell, decimal);

    if (Math.abs(value) <= LARGEST_MAGNITUDE) values[position] = value;
    else if (kind === 'number' && !isMissing(plainCell(cell)) && !bad.has(position)) {
      const problem = Number.isFinite(value) ? 'is too large (the limit is 1e100)' : 'is not a number';
      bad.set(position, { position, column: name, reason: `${quote(String(cell))} ${problem}`, empty: false });
    }
  }
}

function decodeCategories(
  cells: ArrayLike<unknown>,
  labels: string[],
  values: Float64Array,
  bad: ReadonlyMap<number, SkippedRow>,
): void {
  const known = new Map<unknown, number>();
  for (let position = 0; position < values.length; position++) {
    if (bad.size > 0 && bad.has(position)) continue;
    const cell = cells[position];
    let index = known.get(cell);
    if (index === undefined) known.set(cell, (index = indexOfLabel(labelOf(plainCell(cell)), labels)));
    values[position] = index;
  }
}

function indexOfLabel(label: string | null, labels: string[]): number {
  if (label === null) return NaN;
  const index = labels.indexOf(label);
  if (index >= 0) return index;
  if (labels.length < MOST_CATEGORIES - 1) labels.push(detach(label));
  else if (labels.length < MOST_CATEGORIES) labels.push(OTHER_CATEGORY);
  return labels.length - 1;
}

/** Each row's time, or NaN. */
export function decodeTimes(table: Table, time: TimeLayout | null): Float64Array {
  const values = new Float64Array(table.length).fill(NaN);
  const cells = time && columnOf(table, time.name);
  if (!time || !cells) return values;
  for (let position = 0; position < values.length; position++) values[position] = parseTime(cells[position], time);
  if (time.clock !== undefined) {
    const clocks = columnOf(table, time.clock);
    for (let position = 0; position < values.length; position++) {
      values[position] += parseClock(String(plainCell(clocks?.[position])));
    }
  }
  for (const position of table.faults?.keys() ?? []) values[position] = NaN;
  return values;
}

function listSkipped(columns: Float64Array[], length: number, bad: ReadonlyMap<number, SkippedRow>): SkippedRow[] {
  const skipped: SkippedRow[] = [];
  for (let position = 0; position < length; position++) {
    let column = 0;
    while (column < columns.length && Number.isNaN(columns[column][position])) column++;
    if (column < columns.length) continue;
    skipped.push(bad.get(position) ?? { position, reason: EMPTY_ROW, empty: true });
  }
  return skipped;
}
