import type { Readable } from 'node:stream';
import type { Notation, Table } from '../../src/records/table.js';
import type { Chunk } from '../formats/read-tables.js';

export interface ReadOptions {
  /** Whether to wait for more at the end of the data. */
  readonly follow: boolean;
  /** Files to read after the first, as one stream with it. */
  readonly laterFiles?: readonly string[];
  readonly notation?: Notation;
  readonly standardInput: () => Readable;
  /** Ends the tables early, without an error. */
  readonly signal: AbortSignal;
  /** Takes a sentence about anything that was assumed or passed over. */
  readonly remark: (message: string) => void;
  /** Sees all the bytes, each before any table that comes of them. */
  readonly tap?: (chunk: Chunk) => void;
}

/** A stream of rows. It reads on only when asked for its next table, which is all the back-pressure there is. */
export interface TableSource {
  /** What messages call it. */
  readonly name: string;
  /** No table is empty. Leaving the loop early releases the source. */
  readonly tables: AsyncIterable<Table>;
  /** For a recording of a topic, whose tables then have the column `PARTITION_COLUMN`. */
  readonly partitions?: number;
  /** Whether all of its rows are there already, so that reading ahead delays none. */
  readonly isComplete?: boolean;
  /** The share read so far, where the size is known. */
  progress(): number | undefined;
}

export interface SourceType {
  accepts(location: string): boolean;
  open(location: string, options: ReadOptions): TableSource | Promise<TableSource>;
}
