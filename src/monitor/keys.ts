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
  /** The first of these rows whose key was turned away, or -1. */
  readonly firstRefused: number;
}

export function unknownKey(column: string, names: readonly string[]): ConfigurationError {
  return new ConfigurationError(`key: there is no column ${quote(column)}. ${suggestion(column, names)}`);
}

/**
 * Sorts rows by key, in order of first appearance. Rows without a key, and those whose key `admits` turns away, are
 * marked as faulty, under the key null. `admits` is asked about a key until it says yes.
 */
export function splitByKey(table: Table, column: string, admits: (key: string) => boolean): KeyedRows[] {
  const name = resolveName(column, table.names);
  const cells = name === undefined ? undefined : columnOf(table, name);
  const groups = new Map<string | null, number[]>();
  const refused = new Map<number, string>();
  for (let position = 0; position < table.length; position++) {
    const cell = plainCell(cells?.[position]);
    // A key such as NA or "-" is a name like any other, not a missing value.
    const label = typeof cell === 'string' ? cell.trim() || null : labelOf(cell);
    let key = table.faults?.has(position) ? null : label;
    if (key !== null && !groups.has(key) && !admits(key)) {
      refused.set(position, `the key ${quote(key)} is beyond the limit that maxKeys sets`);
      key = null;
    }
    const group = groups.get(key);
    if (group) group.push(position);
    else groups.set(key, [position]);
  }
  return [...groups].map(([key, positions]) => {
    const rows = selectRows(table, positions);
    if (key !== null) return { key, table: rows, positions, firstRefused: -1 };
    const keyless = `no value in the key column ${quote(column)}`;
    const faults = new Map(
      positions.map((position, row) => [row, rows.faults?.get(row) ?? refused.get(position) ?? keyless]),
    );
    return {
      key,
      table: { ...rows, faults },
      positions,
      firstRefused: positions.findIndex((position) => refused.has(position)),
    };
  });
}
