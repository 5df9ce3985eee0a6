// What a source gives the pipeline: batches of rows, each from one partition that can be resumed.
import type { Readable } from 'node:stream';
import type { LayoutOptions } from '../src/records/layout.js';
import type { Table } from '../src/records/table.js';
import type { Snapshot } from '../src/state/snapshot.js';
import type { Context } from './context.js';
import type { Message } from './messages.js';
import type { SourceSettings } from './source-options.js';
import type { Bookmark } from './sources/bookmark.js';
import type { Checkpointer } from './state/checkpointer.js';

/** A source with nothing to read gives an empty batch this often, so that silence is noticed and checkpoints are saved. */
export const TICK_MILLISECONDS = 250;

export interface SourceOptions extends SourceSettings {
  readonly context: Context;
  readonly follow: boolean;
  readonly standardInput: () => Readable;
  /** Tells `speed` which column is the time. */
  readonly layout?: LayoutOptions;
}

/** What the pipeline and the sinks need to know of a source. */
export interface SourceInfo {
  readonly name: string;
  readonly context: Context;
  /** Whether it waits for more at the end of the data. */
  readonly follow: boolean;
  readonly keepsCheckpoints: boolean;
  /** The id of the Kafka cluster that its checkpoints can write to in the same transaction. */
  readonly cluster?: string;
}

/** An ordered part of a stream, which has its own monitors and checkpoint. A file has just one. */
export interface Partition {
  readonly index: number;
  /** Whether its events must say which partition they are from. */
  readonly isOneOfSeveral: boolean;
  readonly name: string;
  /** Absent if the tables come from a program of the user's. */
  readonly source?: SourceInfo;
  readonly checkpointer?: Checkpointer;
  /** Aborted when it moves to another process, or must be read again from its checkpoint as a new `Partition`. */
  readonly revoked?: AbortSignal;
}

/** Where a batch stands in its partition. An offset is Kafka's, or else a count of rows. */
export interface Position {
  readonly offsetOf: (row: number) => number;
  /** The offset to read after the batch. */
  readonly next: number;
  readonly bookmark?: Bookmark;
  /** Set on an empty batch that starts a partition with no checkpoint, or passes over a gap. */
  readonly isSeek?: boolean;
}

/** The next rows of a partition. One with neither `table` nor `messages` is empty. */
export interface SourceBatch {
  readonly partition: Partition;
  readonly position?: Position;
  readonly table?: Table;
  /** From a topic, in place of the table: each row's message, and its bytes. */
  readonly messages?: readonly Message[];
  readonly bytesOf?: (row: number) => Buffer;
  /** On the first batch of a partition that has a checkpoint: the monitors to carry on with. */
  readonly restore?: Snapshot;
  /** Whether its events may wait for the partition's next batch, and share its transaction. */
  readonly defersCommit?: boolean;
  /** Whether it is from a complete file of one partition, so that waiting for the next rows delays nothing. */
  readonly mayWait?: boolean;
}

/** A file, a pipe or a topic, opened. */
export interface Source extends SourceInfo {
  /** How many partitions it had when it was opened. */
  readonly partitions: number;
  /** It reads on only when asked, and ends with the data or once the context's signal is aborted. */
  readonly batches: AsyncIterable<SourceBatch>;
  /** Whether it is connected and reading. */
  readonly isReady: boolean;
  /** The messages not yet read in each Kafka partition that this process has. */
  readonly lag?: ReadonlyMap<number, number>;
  /** The share read so far, where the size is known. */
  progress(): number | undefined;
  /** Checkpoints can be saved until then. */
  close(): Promise<void>;
}

/** The empty batch that has a partition go on from `offset`. */
export function seekBatch(partition: Partition, offset: number, bookmark?: Bookmark): SourceBatch {
  return { partition, position: { offsetOf: () => offset, next: offset, bookmark, isSeek: true } };
}
