import { Readable } from 'node:stream';
import { readTables } from '../../connectors/formats/read-tables.js';
import type { Notation, Table } from '../../src/records/table.js';
import { concatenateTables } from '../../src/records/tables.js';

/** Reads bytes as a source would, in chunks of `size`, or of each of several sizes in turn. */
export async function read(
  content: string | Buffer,
  {
    size = Infinity as number | number[],
    name = 'data',
    notation = {} as Notation,
    path = undefined as string | undefined,
  } = {},
) {
  const bytes = Buffer.from(content);
  const chunks: Buffer[] = [];
  const sizes = [size].flat();
  for (let start = 0; start < bytes.length; start += chunks.at(-1)!.length) {
    chunks.push(bytes.subarray(start, start + sizes[chunks.length % sizes.length]));
  }
  const remarks: string[] = [];
  const tables: Table[] = [];
  const options = {
    name,
    path,
    notation,
    signal: new AbortController().signal,
    remark: (message: string) => remarks.push(message),
  };
  for await (const table of readTables(Readable.from(chunks), options)) tables.push(table);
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
