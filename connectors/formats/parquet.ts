import type { FileHandle } from 'node:fs/promises';
import { parquetMetadataAsync, parquetScan, parquetSchema, type AsyncBuffer } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { InputError } from '../../src/errors.js';
import type { Table } from '../../src/records/table.js';
import { MOST_COLUMNS, tableFromRecords } from '../../src/records/tables.js';
import { quote } from '../../src/records/text.js';
import { reasonOf } from '../system-errors.js';
import type { ReadingContext } from './format.js';

/** A row group may be of any size, so it is decoded in windows. Each costs another pass over the group's bytes. */
const CELLS_IN_WINDOW = 1 << 19;
const CELLS_IN_TABLE = 1 << 14;

/** The rows of a Parquet file, in memory that does not grow with their number. */
export async function* readParquet(handle: FileHandle, context: ReadingContext): AsyncGenerator<Table> {
  try {
    yield* readRows(await randomAccess(handle), context);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${context.name}: the Parquet data is damaged or unsupported: ${quote(reasonOf(error))}.`);
  }
}

async function* readRows(file: AsyncBuffer, { name, notation, onProgress }: ReadingContext): AsyncGenerator<Table> {
  const metadata = await parquetMetadataAsync(file);
  const width = metadata.schema.filter(({ type }) => type).length;
  if (width > MOST_COLUMNS)
    throw new InputError(`${name}: there are ${width} columns, and the limit is ${MOST_COLUMNS}.`);
  if (width === 0) return;
  const { children } = parquetSchema(metadata);
  const names = children.map(({ element }) => element.name);
  const isFlat = children.every((child) => child.children.length === 0);
  const [windowRows, tableRows] = [CELLS_IN_WINDOW, CELLS_IN_TABLE].map((cells) => Math.ceil(cells / width));

  const scan = await parquetScan({ file, metadata, compressors });
  for (const group of scan.ranges) {
    for (let rowStart = group.rowStart; rowStart < group.rowEnd; rowStart += windowRows) {
      const rows = Math.min(windowRows, group.rowEnd - rowStart);
      const window: ArrayLike<unknown>[] = [];
      for (const column of names) window.push(await scan.readColumn({ column, rowStart, rowEnd: rowStart + rows }));
      if (window.some(({ length }) => length !== rows)) throw new Error('a column is cut short');

      for (let start = 0; start < rows; start += tableRows) {
        const length = Math.min(tableRows, rows - start);
        const columns = window.map((cells) => Array.from({ length }, (_, row) => toSafeNumber(cells[start + row])));
        onProgress?.((rowStart + start + length) / Number(metadata.num_rows));
        yield { ...(isFlat ? { names, columns, length } : flatten(names, columns)), notation };
      }
    }
  }
}

/** Whole numbers come as bigints. Those too long for a double stay so, since they may be keys. */
function toSafeNumber(cell: unknown): unknown {
  return typeof cell === 'bigint' && Number.isSafeInteger(Number(cell)) ? Number(cell) : cell;
}

/** Gives the fields of structs the dotted names that they would have in JSON. */
function flatten(names: readonly string[], columns: readonly unknown[][]): Table {
  const table = tableFromRecords(
    columns[0].map((_, row) => Object.fromEntries(names.map((name, place) => [name, columns[place][row]]))),
  );
  return { ...table, columns: table.columns.map((cells) => Array.from(cells, toSafeNumber)) };
}

async function randomAccess(handle: FileHandle): Promise<AsyncBuffer> {
  const { size } = await handle.stat();
  return {
    byteLength: size,
    async slice(start, end = size) {
      if (!(start >= 0 && start <= end && end <= size)) throw new Error('an offset lies outside the file');
      const bytes = new Uint8Array(end - start);
      await handle.read(bytes, 0, bytes.length, start);
      return bytes.buffer;
    },
  };
}
