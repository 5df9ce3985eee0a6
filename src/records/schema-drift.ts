import { isMissing, plainCell } from './cells.js';
import type { Layout, LayoutOptions } from './layout.js';
import { parseNumber } from './numbers.js';
import { profileColumns } from './profile.js';
import { resolveName } from './resolve-name.js';
import type { Table } from './table.js';
import { columnOf, namesInUse } from './tables.js';
import { quote } from './text.js';
import { formatTime } from './time.js';

/** Records that use data for names bring new fields for ever. */
const MOST_LATE_FIELDS = 20;
/** This many odd cells in a row are a change of type, and fewer are a hiccup. */
const ROWS_TO_CHANGE_TYPE = 5;
/** A count of odd cells that never grows: a column that began empty has no type to turn from. */
const NO_NUMBER_YET = -Infinity;
const STARTS_LIKE_NUMBER = /^\s*[-+.\d]/;

/** Takes a sentence about the row at `position` of a table. */
export type Remark = (message: string, position: number) => void;

/** What it takes to tell, once each, how later rows depart from the first. Plain data of bounded size. */
export interface SchemaDrift {
  /** The names in the first rows, and the late ones that have been reported. */
  readonly names: string[];
  lateFields: number;
  /** For each monitored column, the odd cells in a row so far; null once reported, or if it was always mixed. */
  readonly oddCells: (number | null)[];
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
    oddCells: layout.columns.map(({ name, kind }) => (mixed.has(name) ? null : kind === 'empty' ? NO_NUMBER_YET : 0)),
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
    let odd = state.oddCells[place];
    const isCategory = kind === 'category';
    for (let position = 0; cells && odd !== null && position < table.length; position++) {
      if (!isCategory && !Number.isNaN(values[place][position])) {
        odd = 0;
        continue;
      }
      const cell = plainCell(cells[position]);
      if (cell === null || table.faults?.has(position)) continue;
      // Parsing every label would be slow, and what is not tried is text.
      const isTried = typeof cell === 'string' && (!isCategory || STARTS_LIKE_NUMBER.test(cell));
      const isNumber = typeof cell === 'number' || (isTried && !Number.isNaN(parseNumber(cell, decimal)));
      const isOdd = isNumber === isCategory;
      if ((isOdd || odd !== 0) && !isMissing(cell)) odd = isOdd ? odd + 1 : 0;
      if (odd < ROWS_TO_CHANGE_TYPE) continue;
      remark(`Column ${quote(name)} ${describeTurn(kind, quote(String(cell)))}`, position);
      odd = null;
    }
    state.oddCells[place] = odd;
  });
}

function describeTurn(kind: Layout['columns'][number]['kind'], example: string): string {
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
