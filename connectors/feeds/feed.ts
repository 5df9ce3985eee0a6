import type { Table } from '../../src/records/table.js';
import type { Context } from '../context.js';
import type { Message } from '../messages.js';
import type { SourceOptions } from '../sources/source.js';
import type { Store } from '../state/store.js';
import type { Backlog } from './backlog.js';
import type { Bookmark } from './bookmark.js';

/** How long a feed with nothing to read goes without flushing its lanes. */
export const TICK_MILLISECONDS = 250;

/** An ordered part of a stream, which has its own monitors and checkpoint. A file has just one. */
export interface Partition {
  readonly index: number;
  /** Whether its events must say which partition they are from. */
  readonly isOneOfSeveral: boolean;
  /** What messages call it. */
  readonly name: string;
  /** A checkpoint that was made under another identity is refused. */
  readonly identity: string;
  /** Where the feed itself keeps checkpoints, if it does. */
  readonly store?: Store;
  /** Where its lane may leave unfinished work. Partitions that share one keep their order among themselves. */
  readonly backlog: Backlog;
}

/** The next rows of a partition. An offset is Kafka's, or else a count of rows. */
export interface Piece {
  readonly table: Table;
  readonly offsetOf: (row: number) => number;
  /** The offset to read after these. */
  readonly next: number;
  readonly bookmark?: Bookmark;
  /** From a topic: the message of each row, and its bytes. */
  readonly messages?: readonly Message[];
  readonly bytesOf?: (row: number) => Buffer;
}

/** Where a checkpoint left a partition. */
export interface Resumption {
  /** The offset to read from. */
  readonly offset: number;
  /** The rows from `offset` up to here are read again only to rebuild the state: their events have gone out. */
  readonly delivered: number;
  readonly bookmark?: Bookmark;
}

/** Takes the rows of one partition. */
export interface Lane {
  readonly resumption?: Resumption;
  /** Sets the offset of a lane that has none, or whose own can no longer be read. */
  startAt(offset: number, bookmark?: Bookmark): Promise<void>;
  push(piece: Piece): void;
  /** The length of piece that would be quickest, where the feed has a choice. */
  rowsWanted?(): number;
  /**
   * Sends on what the rows so far gave, or leaves that in the backlog. A feed reads on only afterwards and when the
   * backlog has room, and also calls it while there is no data.
   */
  flush(): Promise<void>;
  /** The partition is no longer this process's, or must be read again from its checkpoint. */
  abandon(): void;
}

export interface FeedOptions extends Context, Omit<SourceOptions, 'tap' | 'remark'> {
  readonly group?: string;
  readonly from?: 'earliest' | 'latest' | number;
  readonly schemaRegistry?: string;
  readonly keepsCheckpoints?: boolean;
  /** Whether to go on when the rows after a checkpoint are gone. */
  readonly allowGap?: boolean;
  /** Slows a file's tables down. */
  readonly pace?: (tables: AsyncIterable<Table>, signal: AbortSignal) => AsyncIterable<Table>;
}

/** A source as the monitoring loop sees it: partitions that can be resumed. */
export interface Feed {
  readonly name: string;
  /** How many it had when it was opened. */
  readonly partitions: number;
  /** The id of the Kafka cluster that its stores can write to in the same transaction. */
  readonly cluster?: string;
  /** Whether it is connected and reading. */
  readonly isReady: boolean;
  /** The messages not yet read in each Kafka partition that this process has. */
  readonly lag: ReadonlyMap<number, number>;
  /** Resolves at the end of the data, or once the signal is aborted. The lanes stay usable until `close`. */
  run(openLane: (partition: Partition) => Promise<Lane>): Promise<void>;
  /** The share read so far, where the size is known. */
  progress(): number | undefined;
  close(): Promise<void>;
}
