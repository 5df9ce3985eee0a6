import { isMissing, plainCell } from './cells.js';
import type { Layout, LayoutOptions } from './layout.js';
import { parseNumber } from './numbers.js';
import { profileColumns } from './profile.js';
import { resolveName } from './resolve-name.js';
import type { Table } from './table.js';
import { columnOf, namesInUse } from './tables.js';
import { quote } from './text.js';
import { formatTime } from './time.js';

/** Records that use values as field names would bring new fields without end. */
const MOST_LATE_FIELDS = 20;
/** This many consecutive cells of the wrong type are reported as a change of the column's type. */
const ROWS_TO_CHANGE_TYPE = 5;
/** The count of mismatches in a column that began empty. It never grows, since that column has no type to change. */
const NO_NUMBER_YET = -Infinity;
const STARTS_LIKE_NUMBER = /^\s*[-+.\d]/;

/** Takes a sentence about the row at `position` of a table. */
export type Remark = (message: string, position: number) => void;

/** The state for reporting, once each, how later rows differ from the first. Plain data of bounded size. */
export interface SchemaDrift {
  /** The names in the first rows, and the late ones that have been reported. */
  readonly names: string[];
  lateFields: number;
  /** For each monitored column, the consecutive cells of the wrong type; null once reported, or if always mixed. */
  readonly mismatches: (number | null)[];
  latestTime: number;
  hasUnreadableTime: boolean;
  hasRepeatedTime: boolean;
  hasBackwardTime: boolean;
}

export function startSchemaDrift(sample: Table, layout: Layout): SchemaDrift {
  const mixed = new Set(
    profileColumns(sample).flatMap(({ name, isNumeric, numbers }) => (!isNumeric && numbers.length > 0 ? name : [])),
  );
  return {
    names: namesInUse(sample),
    lateFields: 0,
    mismatches: layout.columns.map(({ name, kind }) => (mixed.has(name) ? null : kind === 'empty' ? NO_NUMBER_YET : 0)),
    latestTime: NaN,
    hasUnreadableTime: false,
    hasRepeatedTime: false,
    hasBackwardTime: false,
  };
}

/** Reports fields that the first rows lacked, unless the options show that the user has no use for them. */
export function watchFields(state: SchemaDrift, table: Table, options: LayoutOptions, remark: Remark): void {
  if (options.columns || state.lateFields === MOST_LATE_FIELDS) return;
  const known = new Set(state.names);
  if (table.names.every((name) => known.has(name))) return;
  for (let position = 0; position < table.length; position++) {
    if (table.faults?.has(position)) continue;
    for (const name of table.fields?.[position] ?? table.names) {
      if (known.has(name) || resolveName(name, options.ignore ?? []) !== undefined) continue;
      known.add(name);
      state.names.push(name);
      const isLast = ++state.lateFields === MOST_LATE_FIELDS;
      const more = isLast ? ' Further new fields are not reported.' : '';
      remark(`The field ${quote(name)} was not in the first rows, so it is not monitored.${more}`, position);
      if (isLast) return;
    }
  }
}

/** Reports a column of numbers that turns to text, or the reverse. `values` are the table's decoded columns. */
export function watchTypes(
  state: SchemaDrift,
  table: Table,
  layout: Layout,
  values: Float64Array[],
  remark: Remark,
): void {
  layout.columns.forEach(({ name, kind, decimal }, place) => {
    const cells = columnOf(table, name);
    let mismatches = state.mismatches[place];
    const isCategory = kind === 'category';
    for (let position = 0; cells && mismatches !== null && position < table.length; position++) {
      if (!isCategory && !Number.isNaN(values[place][position])) {
        mismatches = 0;
        continue;
      }
      const cell = plainCell(cells[position]);
      if (cell === null || table.faults?.has(position)) continue;
      // Parsing every label would be slow, so one that does not start like a number counts as text.
      const isTried = typeof cell === 'string' && (!isCategory || STARTS_LIKE_NUMBER.test(cell));
      const isNumber = typeof cell === 'number' || (isTried && !Number.isNaN(parseNumber(cell, decimal)));
      const isMismatch = isNumber === isCategory;
      if ((isMismatch || mismatches !== 0) && !isMissing(cell)) mismatches = isMismatch ? mismatches + 1 : 0;
      if (mismatches < ROWS_TO_CHANGE_TYPE) continue;
      remark(`Column ${quote(name)} ${describeTypeChange(kind, quote(String(cell)))}`, position);
      mismatches = null;
    }
    state.mismatches[place] = mismatches;
  });
}

function describeTypeChange(kind: Layout['columns'][number]['kind'], example: string): string {
  if (kind === 'category') return `has turned from text to numbers, such as ${example}. They count as labels.`;
  const result =
    kind === 'number' ? 'Such rows are skipped, unless --ignore leaves it out' : 'Such cells count as missing';
  return `has turned from numbers to text, such as ${example}. ${result}.`;
}

/** Reports times that repeat, go back, or stop being readable. `times` are the table's decoded times. */
export function watchTimes(
  state: SchemaDrift,
  table: Table,
  { time }: Layout,
  times: Float64Array,
  remark: Remark,
): void {
  const cells = time && columnOf(table, time.name);
  if (!time || !cells) return;
  for (let position = 0; position < table.length; position++) {
    const [before, now] = [state.latestTime, times[position]];
    if (Number.isNaN(now)) {
      const cell = plainCell(cells[position]);
      if (state.hasUnreadableTime || table.faults?.has(position) || isMissing(cell)) continue;
      state.hasUnreadableTime = true;
      remark(
        `The time ${quote(String(cell))} cannot be read as the first were. Such rows count, without a time.`,
        position,
      );
      continue;
    }
    if (now === before && !state.hasRepeatedTime) {
      state.hasRepeatedTime = true;
      remark(
        `The time ${formatTime(now, time)} is repeated. If the rows mix several series, part them with --key.`,
        position,
      );
    } else if (now < before && !state.hasBackwardTime) {
      state.hasBackwardTime = true;
      remark(
        `The time goes back from ${formatTime(before, time)} to ${formatTime(now, time)}. Rows are not reordered.`,
        position,
      );
    }
    state.latestTime = now;
  }
}
