import { addAbortSignal, type Readable } from 'node:stream';
import type { Table } from '../../src/records/table.js';
import { TableReader } from '../formats/table-reader.js';
import type { SourceOptions } from './source.js';

/** Small enough that a table's cells die young, which keeps garbage collection cheap and memory flat. */
export const CHUNK_BYTES = 1 << 16;

/** Bytes, or word that those which follow are the start of a new file. */
export type Chunk = Buffer | 'new-file';

/** The chunks of a stream, until it ends or `signal` is aborted. It is not opened before it is read. */
export async function* chunksOf(open: () => Readable, signal: AbortSignal): AsyncGenerator<Buffer> {
  try {
    yield* addAbortSignal(signal, open()) as AsyncIterable<Buffer>;
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

/** The tables in a stream of bytes. */
export async function* tablesOf(
  chunks: AsyncIterable<Chunk>,
  name: string,
  options: Pick<SourceOptions, 'notation' | 'remark' | 'signal'>,
): AsyncGenerator<Table> {
  const { notation, remark, signal } = options;
  const reader = new TableReader({ name, notation, remark });
  const unlessEmpty = (table: Table): Table[] => (table.length > 0 ? [table] : []);
  for await (const chunk of chunks) {
    if (chunk === 'new-file') yield* unlessEmpty(reader.breakOff());
    else {
      for (let start = 0; start < chunk.length; start += CHUNK_BYTES) {
        yield* unlessEmpty(reader.push(chunk.subarray(start, start + CHUNK_BYTES)));
      }
    }
  }
  yield* unlessEmpty(signal.aborted ? reader.interrupt() : reader.end());
}
