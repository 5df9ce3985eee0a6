import { Readable } from 'node:stream';
import { tablesOf } from '../../connectors/sources/bytes.js';
import type { Notation, Table } from '../../src/records/table.js';
import { concatenateTables } from '../../src/records/tables.js';

/** Reads bytes as a source would, in chunks of `size`. */
export async function read(
  content: string | Buffer,
  { size = Infinity, name = 'data', notation = {} as Notation } = {},
) {
  const bytes = Buffer.from(content);
  const chunks: Buffer[] = [];
  for (let start = 0; start < bytes.length; start += size) chunks.push(bytes.subarray(start, start + size));
  const remarks: string[] = [];
  const tables: Table[] = [];
  const options = {
    notation,
    signal: new AbortController().signal,
    remark: (message: string) => remarks.push(message),
  };
  for await (const table of tablesOf(Readable.from(chunks), name, options)) tables.push(table);
  const table = concatenateTables(tables);
  return { table, remarks, rows: rowsOf(table), lines: Array.from(table.lines ?? []) };
}

/** Each row as a record, or as the reason why it could not be read. */
export function rowsOf(table: Table): unknown[] {
  return Array.from({ length: table.length }, (_, row) => {
    const entries = table.names.map((name, column) => [name, table.columns[column][row]]);
    return table.faults?.get(row) ?? Object.fromEntries(entries.filter(([, cell]) => cell !== undefined));
  });
}
