import type { Readable } from 'node:stream';
import type { Notation, Table } from '../../src/records/table.js';

export interface SourceOptions {
  /** Whether to wait for more at the end of the data. */
  readonly follow: boolean;
  readonly notation?: Notation;
  readonly standardInput: () => Readable;
  /** Ends the tables early, without an error. */
  readonly signal: AbortSignal;
  /** Takes a sentence about anything that was assumed or passed over. */
  readonly remark: (message: string) => void;
}

/** A stream of rows. It reads on only when asked for its next table, which is all the back-pressure there is. */
export interface Source {
  /** What messages call it. */
  readonly name: string;
  /** No table is empty. Leaving the loop early releases the source. */
  readonly tables: AsyncIterable<Table>;
  /** The share read so far, where the size is known. */
  progress(): number | undefined;
}

export interface SourceType {
  accepts(location: string): boolean;
  open(location: string, options: SourceOptions): Source | Promise<Source>;
}
