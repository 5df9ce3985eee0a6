import { ConfigurationError } from '../errors.js';
import { labelOf, plainCell } from '../records/cells.js';
import { resolveName } from '../records/resolve-name.js';
import type { Table } from '../records/table.js';
import { columnOf, selectRows } from '../records/tables.js';
import { quote } from '../records/text.js';
import { suggestion } from './validate.js';

export interface KeyedRows {
  readonly key: string | null;
  readonly table: Table;
  /** Where each row stood in the table that it came from. */
  readonly positions: readonly number[];
}

export function unknownKey(column: string, names: readonly string[]): ConfigurationError {
  return new ConfigurationError(`key: there is no column ${quote(column)}. ${suggestion(column, names)}`);
}

/** Sorts rows by key, in order of first appearance. Rows without one are marked as faulty, under the key null. */
export function splitByKey(table: Table, column: string): KeyedRows[] {
  const name = resolveName(column, table.names);
  const cells = name === undefined ? undefined : columnOf(table, name);
  const groups = new Map<string | null, number[]>();
  for (let position = 0; position < table.length; position++) {
    const cell = plainCell(cells?.[position]);
    // A key such as NA or "-" is a name like any other, not a missing value.
    const label = typeof cell === 'string' ? cell.trim() || null : labelOf(cell);
    const key = table.faults?.has(position) ? null : label;
    const group = groups.get(key);
    if (group) group.push(position);
    else groups.set(key, [position]);
  }
  return [...groups].map(([key, positions]) => {
    const rows = selectRows(table, positions);
    if (key !== null) return { key, table: rows, positions };
    const faults = new Map(
      positions.map((_, row) => [row, rows.faults?.get(row) ?? `no value in the key column ${quote(column)}`]),
    );
    return { key, table: { ...rows, faults }, positions };
  });
}
