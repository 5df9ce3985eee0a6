import { statSync } from 'node:fs';
import { InputError } from '../../src/errors.js';
import type { Table } from '../../src/records/table.js';
import { columnOf, selectRows, sliceTable } from '../../src/records/tables.js';
import { openSource } from '../sources/index.js';
import { PARTITION_COLUMN, refuseUnopenedRecording } from '../sources/recording.js';
import type { Source } from '../sources/source.js';
import { Backlog } from './backlog.js';
import { Fingerprint, stillBegins } from './bookmark.js';
import { type Feed, type FeedOptions, type Lane, type Partition, TICK_MILLISECONDS } from './feed.js';
import { gather } from './gather.js';
import { withTicks } from './ticks.js';

interface Cursor {
  readonly lane: Lane;
  /** The offset of the next row that the source will give. */
  next: number;
  /** Rows before this one are in the lane's checkpoint. */
  readonly wanted: number;
  firstOffset: number;
  generation: number;
}

/**
 * Feeds the tables of a `Source` to lanes. A format's reader has state of its own, so a file is resumed by reading it
 * again from its start and passing over the rows that the checkpoint has.
 */
export class TableFeed implements Feed {
  readonly name: string;
  readonly partitions: number;
  readonly lag = new Map<number, number>();
  isReady = false;
  private readonly cursors = new Map<number, Cursor>();

  private constructor(
    private readonly source: Source,
    private readonly options: FeedOptions,
    private readonly stop: AbortController,
    private readonly backlog: Backlog,
    /** Only for a file that can be read again. */
    private readonly fingerprint: Fingerprint | undefined,
  ) {
    this.name = source.name;
    this.partitions = source.partitions ?? 1;
  }

  static async open(location: string, options: FeedOptions): Promise<TableFeed> {
    const stop = new AbortController();
    options.signal.addEventListener('abort', () => stop.abort());
    if (options.signal.aborted) stop.abort();
    let fingerprint: Fingerprint | undefined = undefined;
    const backlog = new Backlog();
    const source = await openSource(location, {
      ...options,
      signal: stop.signal,
      // The source is ahead of the lanes, and what it says must not overtake them.
      remark: (message) => (backlog.isEmpty ? options.log.warn(message) : backlog.add(() => options.log.warn(message))),
      tap: (chunk) => fingerprint?.take(chunk),
    });
    if (options.keepsCheckpoints && location !== '-' && statSync(location).isFile()) fingerprint = new Fingerprint();
    return new TableFeed(source, options, stop, backlog, fingerprint);
  }

  async run(openLane: (partition: Partition) => Promise<Lane>): Promise<void> {
    try {
      await this.read(openLane);
    } finally {
      // The rows before a fault in the source still count, and a failure among them came first.
      await this.backlog.drain();
    }
  }

  private async read(openLane: (partition: Partition) => Promise<Lane>): Promise<void> {
    const { source, options, stop, cursors, backlog } = this;
    const open = async (index: number): Promise<Cursor> => {
      await backlog.drain();
      const isOneOfSeveral = this.partitions > 1 || index > 0;
      const identity = this.fingerprint ? 'a file' : 'a pipe';
      const cursor = await this.resume(await openLane({ index, isOneOfSeveral, name: this.name, identity, backlog }));
      cursors.set(index, cursor);
      return cursor;
    };
    for (let index = 0; index < this.partitions; index++) await open(index);
    this.isReady = true;

    let isFirst = true;
    const { pace } = options;
    const old = [...cursors.values()].reduce((sum, { wanted, next }) => sum + wanted - next, 0);
    const wanted = (): number => [...cursors.values()].reduce((sum, { lane }) => sum + (lane.rowsWanted?.() ?? 0), 0);
    let { tables } = source;
    if (pace) tables = after(old, tables, (rest) => pace(rest, stop.signal));
    // The events of several partitions go out table by table, so longer tables would change their order.
    else if (source.isComplete && this.partitions === 1) tables = gather(tables, wanted);
    for await (const table of withTicks(tables, TICK_MILLISECONDS, () => stop.abort())) {
      // What a reader gives up when interrupted is not what it would make of the whole file.
      if (this.fingerprint && options.signal.aborted) break;
      if (table && isFirst && source.partitions === undefined) refuseUnopenedRecording(table, this.name);
      isFirst &&= !table;
      for (const [index, rows] of table ? byPartition(table) : [])
        this.push(cursors.get(index) ?? (await open(index)), rows);
      for (const { lane } of cursors.values()) await lane.flush();
      await backlog.room();
    }
  }

  progress(): number | undefined {
    return this.source.progress();
  }

  close(): Promise<void> {
    this.isReady = false;
    return Promise.resolve();
  }

  private async resume(lane: Lane): Promise<Cursor> {
    const { offset = 0, delivered = 0, bookmark } = lane.resumption ?? {};
    if (bookmark && (await stillBegins(this.name, bookmark))) {
      return { lane, next: bookmark.firstOffset, wanted: offset, firstOffset: bookmark.firstOffset, generation: 0 };
    }
    if (bookmark) {
      const problem = `${this.name} is not the file that the checkpoint was reading: it was replaced, cut short or edited.`;
      if (!this.options.allowGap) {
        throw new InputError(
          `${problem} Add --allow-gap to go on with this file from its start, or give a new --state folder to start afresh.`,
        );
      }
      this.options.log.warn(`${problem} Going on from its start.`);
    } else if (offset < delivered) {
      this.options.log.warn(
        `A pipe cannot be read again, so the monitors miss at least ${delivered - offset} rows from before the crash.`,
      );
    }
    await lane.startAt(delivered, this.fingerprint?.bookmark(delivered));
    return { lane, next: delivered, wanted: delivered, firstOffset: delivered, generation: 0 };
  }

  private push(cursor: Cursor, table: Table): void {
    const { fingerprint } = this;
    if (fingerprint && fingerprint.generation !== cursor.generation) {
      [cursor.firstOffset, cursor.generation] = [cursor.next, fingerprint.generation];
    }
    const start = cursor.next;
    const first = Math.max(start, cursor.wanted);
    cursor.next += table.length;
    if (first >= cursor.next) return;
    cursor.lane.push({
      table: sliceTable(table, first - start),
      offsetOf: (row) => first + row,
      next: cursor.next,
      bookmark: fingerprint?.bookmark(cursor.firstOffset),
    });
  }
}

/** The first `rows` rows as they are, and the rest through `transform`. */
async function* after(
  rows: number,
  tables: AsyncIterable<Table>,
  transform: (rest: AsyncIterable<Table>) => AsyncIterable<Table>,
): AsyncGenerator<Table> {
  const iterator = tables[Symbol.asyncIterator]();
  let head: Table[] = [];
  for (let left = rows; left > 0;) {
    const next = await iterator.next();
    if (next.done) return;
    yield sliceTable(next.value, 0, left);
    if (next.value.length > left) head = [sliceTable(next.value, left)];
    left -= next.value.length;
  }
  async function* rest(): AsyncGenerator<Table> {
    yield* head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  yield* transform(rest());
}

function byPartition(table: Table): [index: number, rows: Table][] {
  const partitions = columnOf(table, PARTITION_COLUMN) as ArrayLike<number> | undefined;
  if (!partitions) return [[0, table]];
  const groups = new Map<number, number[]>();
  for (let row = 0; row < table.length; row++) {
    if (!groups.get(partitions[row])?.push(row)) groups.set(partitions[row], [row]);
  }
  return [...groups].map(([index, rows]) => [index, selectRows(table, rows)]);
}
