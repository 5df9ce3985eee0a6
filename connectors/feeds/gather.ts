import type { Table } from '../../src/records/table.js';
import { concatenateTables, haveSameOrigin, isSameList } from '../../src/records/tables.js';

/** A table is some 64 KiB of text, so these bound the memory whether cells are long or short. */
const MOST_TABLES = 64;
const MOST_CELLS = 1 << 19;

/**
 * Joins tables until they have the rows that `wanted` asks for. It waits for them, so it suits only a source that has
 * all of its rows already. Where the cuts fall depends on the data alone.
 */
export async function* gather(tables: AsyncIterable<Table>, wanted: () => number): AsyncGenerator<Table> {
  const held: Table[] = [];
  let rows = 0;
  const release = (): Table => {
    rows = 0;
    return concatenateTables(held.splice(0));
  };
  try {
    for await (const table of tables) {
      const fits = (rows + table.length) * table.names.length <= MOST_CELLS;
      if (held.length > 0 && !(fits && haveSameOrigin(held[0], table) && isSameList(held[0].names, table.names)))
        yield release();
      held.push(table);
      rows += table.length;
      if (rows >= wanted() || held.length === MOST_TABLES) yield release();
    }
  } catch (error) {
    // The rows before a fault in the file still count.
    if (held.length > 0) yield release();
    throw error;
  }
  if (held.length > 0) yield release();
}
