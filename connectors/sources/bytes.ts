import { addAbortSignal, type Readable } from 'node:stream';
import type { Table } from '../../src/records/table.js';
import { type Chunk, readTables } from '../formats/read-tables.js';
import type { ReadOptions } from './source.js';

/** Small enough that a table's cells die young, which keeps garbage collection cheap and memory flat. */
export const CHUNK_BYTES = 1 << 16;

/** The chunks of a stream, until it ends or `signal` is aborted. It is not opened before it is read. */
export async function* chunksOf(open: () => Readable, signal: AbortSignal): AsyncGenerator<Buffer> {
  try {
    yield* addAbortSignal(signal, open()) as AsyncIterable<Buffer>;
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

/**
 * The tables in a stream of bytes.
 * @param finished A finished file that holds the same bytes.
 */
export function tablesOf(
  chunks: AsyncIterable<Chunk>,
  name: string,
  { notation, remark, signal, tap }: Pick<ReadOptions, 'notation' | 'remark' | 'signal' | 'tap'>,
  finished?: { readonly path: string; readonly onProgress: (share: number) => void },
): AsyncGenerator<Table> {
  async function* tapped(): AsyncGenerator<Chunk> {
    for await (const chunk of chunks) {
      tap?.(chunk);
      yield chunk;
    }
  }
  return readTables(tapped(), { name, notation, remark, signal, ...finished });
}
