import { ConfigurationError } from '../errors.js';
import { labelOf, plainCell } from '../records/cells.js';
import { resolveName } from '../records/resolve-name.js';
import type { Table } from '../records/table.js';
import { columnOf } from '../records/tables.js';
import { quote } from '../records/text.js';
import { suggestion } from './validate.js';

export interface KeyedRows {
  /** The table, with the rows under the key null marked as faulty. */
  readonly table: Table;
  /** Where each key's rows stand in it. */
  readonly groups: ReadonlyMap<string | null, readonly number[]>;
  /** Among the rows under the key null, the first whose key was turned away, or -1. */
  readonly firstRefused: number;
}

export function unknownKey(column: string, names: readonly string[]): ConfigurationError {
  return new ConfigurationError(`key: there is no column ${quote(column)}. ${suggestion(column, names)}`);
}

/**
 * Sorts rows by key, in order of first appearance. Rows without a key, and those whose key `admits` turns away, are
 * marked as faulty, under the key null. `admits` is asked about a key until it says yes.
 */
export function splitByKey(table: Table, column: string, admits: (key: string) => boolean): KeyedRows {
  const name = resolveName(column, table.names);
  const cells = name === undefined ? undefined : columnOf(table, name);
  const unread = table.faults?.size ? table.faults : undefined;
  const groups = new Map<string | null, number[]>();
  const faults = new Map<number, string>();
  const keyless = `no value in the key column ${quote(column)}`;
  let firstRefused = -1;
  for (let position = 0; position < table.length; position++) {
    const cell = plainCell(cells?.[position]);
    // A key such as NA or "-" is a name like any other, not a missing value.
    const label = typeof cell === 'string' ? cell.trim() || null : labelOf(cell);
    let key = unread?.has(position) ? null : label;
    let group = groups.get(key);
    if (key === null) faults.set(position, unread?.get(position) ?? keyless);
    else if (!group && !admits(key)) {
      if (firstRefused < 0) firstRefused = faults.size;
      faults.set(position, `the key ${quote(key)} is beyond the limit that maxKeys sets`);
      group = groups.get((key = null));
    }
    if (group) group.push(position);
    else groups.set(key, [position]);
  }
  return { table: { ...table, faults }, groups, firstRefused };
}
