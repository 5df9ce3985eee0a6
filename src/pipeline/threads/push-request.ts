import type { KeyRows } from '../../monitor/router.js';
import type { Table } from '../../records/table.js';
import { selectRows } from '../../records/tables.js';
import { type PackedTable, packTable } from './packed-table.js';

/** The rows of all of one thread's keys, as one flat message. */
export interface PushRequest {
  readonly keys: readonly (string | null)[];
  readonly rows: PackedTable;
  /** Key `n` has the rows that `positions` lists from `edges[n]` to `edges[n + 1]`. */
  readonly positions: Uint32Array;
  readonly edges: Uint32Array;
  /** That of the key null. */
  readonly overflowAt: number;
}

/** The rows stay in the table's order, as their cells lie in memory: packing them key by key is much slower. */
export function pushRequest(table: Table, groups: readonly KeyRows[]): PushRequest {
  const edges = new Uint32Array(groups.length + 1);
  /** One more than each row's place in `positions`, or 0 if it is another thread's. */
  const places = new Uint32Array(table.length);
  let count = 0;
  groups.forEach(({ positions }, index) => {
    const { length } = positions ?? table;
    for (let row = 0; row < length; row++) places[positions ? positions[row] : row] = ++count;
    edges[index + 1] = count;
  });

  const [taken, positions] = [new Uint32Array(count), new Uint32Array(count)];
  for (let position = 0, row = 0; row < count; position++) {
    if (places[position] === 0) continue;
    positions[places[position] - 1] = row;
    taken[row++] = position;
  }
  return {
    keys: groups.map(({ key }) => key),
    rows: packTable(count === table.length ? table : selectRows(table, taken)),
    positions,
    edges,
    overflowAt: groups.find(({ key }) => key === null)?.overflowAt ?? -1,
  };
}
