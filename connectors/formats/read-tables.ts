import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import type { Table } from '../../src/records/table.js';
import { withDateOrder } from './date-order.js';
import { SIGNATURE_BYTES } from './encoding.js';
import type { ReadingContext } from './format.js';
import { TableReader } from './table-reader.js';

/** Small enough that a table's cells are collected in the young generation, which is cheap and keeps memory flat. */
const BATCH_BYTES = 1 << 16;
const GZIP = '1f8b';
const PARQUET = '50415231';

/** Bytes, or a marker that the next bytes start a new file. */
export type Chunk = Buffer | 'new-file';

export interface StreamContext extends ReadingContext {
  /** Ends the tables early, without an error. */
  readonly signal: AbortSignal;
  /** A finished file that holds the same bytes, and so allows a look ahead. */
  readonly path?: string;
}

/** The tables in a stream of bytes of any format, gzipped or not. None is empty. */
export function readTables(chunks: AsyncIterable<Chunk>, context: StreamContext): AsyncGenerator<Table> {
  const { path, notation } = context;
  const tables = readFiles(chunks, context);
  if (path === undefined || notation?.dateOrder) return tables;
  return withDateOrder(tables, () => readFiles(createReadStream(path), { ...context, remark: () => {} }));
}

async function* readFiles(chunks: AsyncIterable<Chunk>, context: StreamContext): AsyncGenerator<Table> {
  const reader = new TableReader(context);
  const iterator = chunks[Symbol.asyncIterator]();
  let hasEnded = false;
  async function* nextFile(): AsyncGenerator<Buffer> {
    for (let next = await iterator.next(); next.value !== 'new-file'; next = await iterator.next()) {
      hasEnded = next.done === true;
      if (hasEnded) return;
      yield next.value as Buffer;
    }
  }

  try {
    while (!hasEnded) {
      for await (const table of readFile(nextFile(), reader, context)) if (table.length > 0) yield table;
      const last = context.signal.aborted ? reader.interrupt() : hasEnded ? reader.end() : reader.breakOff();
      if (last.length > 0) yield last;
      // A finished file has no successor, though Parquet leaves its chunks unread.
      if (context.signal.aborted || context.path !== undefined) return;
    }
  } finally {
    await iterator.return?.();
  }
}

async function* readFile(
  chunks: AsyncGenerator<Buffer>,
  reader: TableReader,
  context: StreamContext,
): AsyncGenerator<Table> {
  let { signature, bytes } = await peek(chunks);
  const isGzipped = signature.startsWith(GZIP);
  if (isGzipped) {
    const { gunzip } = await import('./gunzip.js');
    ({ signature, bytes } = await peek(gunzip(bytes, context.name, context.signal)));
  }
  if (signature === PARQUET) {
    yield* readParquetFile(bytes, isGzipped ? undefined : context.path, context);
    return;
  }
  for await (const chunk of bytes) {
    for (let start = 0; start < chunk.length; start += BATCH_BYTES) {
      yield reader.push(chunk.subarray(start, start + BATCH_BYTES));
    }
  }
}

/** Parquet keeps its index at the end, so from a pipe it has to arrive whole before any row can be read. */
async function* readParquetFile(
  bytes: AsyncIterable<Buffer>,
  path: string | undefined,
  context: StreamContext,
): AsyncGenerator<Table> {
  const [{ readParquet }, { spool }] = await Promise.all([import('./parquet.js'), import('./spool.js')]);
  const handle = await (path === undefined ? spool(bytes) : open(path));
  try {
    if (context.signal.aborted) return;
    for await (const table of readParquet(handle, context)) {
      yield table;
      // Decoded rows need no I/O, and an interruption is heard only when the event loop turns.
      await setImmediate();
      if (context.signal.aborted) return;
    }
  } finally {
    await handle.close();
  }
}

/** The first bytes in hexadecimal, and all of the bytes. */
async function peek(chunks: AsyncGenerator<Buffer>): Promise<{ signature: string; bytes: AsyncGenerator<Buffer> }> {
  let start = Buffer.alloc(0);
  while (start.length < SIGNATURE_BYTES) {
    const next = await chunks.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    try {
      yield start;
      yield* chunks;
    } finally {
      await chunks.return(undefined);
    }
  }
  return { signature: start.toString('hex', 0, SIGNATURE_BYTES), bytes: all() };
}
