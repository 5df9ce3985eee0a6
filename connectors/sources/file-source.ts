import { statSync } from 'node:fs';
import { InputError } from '../../src/errors.js';
import type { Table } from '../../src/records/table.js';
import { columnOf, selectRows, sliceTable } from '../../src/records/tables.js';
import type { Context } from '../context.js';
import { type Partition, seekBatch, type Source, type SourceBatch, type SourceOptions } from '../partitions.js';
import { resume } from '../resume.js';
import { linkedController } from '../sleep.js';
import { openStateFolder, type StateFolder } from '../state/folder.js';
import { Fingerprint, stillBegins } from './bookmark.js';
import { openTables } from './index.js';
import { pace } from './pace.js';
import { PARTITION_COLUMN, refuseUnopenedRecording } from './recording.js';
import type { TableSource } from './source.js';
import { withTicks } from './ticks.js';

interface Cursor {
  readonly partition: Partition;
  /** The offset of the next row that the file will give. */
  next: number;
  /** Rows before this one are in the checkpoint. */
  readonly resumeAt: number;
  firstOffset: number;
  generation: number;
}

/**
 * Files, recordings and pipes. A format's reader has state of its own, so a file is resumed by reading it again from
 * its start and passing over the rows that the checkpoint has.
 */
export class FileSource implements Source {
  readonly name: string;
  readonly context: Context;
  readonly follow: boolean;
  readonly keepsCheckpoints: boolean;
  readonly partitions: number;
  readonly batches = this.read();
  isReady = false;
  private readonly mayWait: boolean;
  private readonly cursors = new Map<number, Cursor>();

  private constructor(
    private readonly input: TableSource,
    private readonly options: SourceOptions,
    private readonly stop: AbortController,
    /** What the reader has said since its last table. */
    private readonly remarks: string[],
    private readonly folder: StateFolder | undefined,
    /** Only for a file that can be read again. */
    private readonly fingerprint: Fingerprint | undefined,
  ) {
    [this.name, this.partitions] = [input.name, input.partitions ?? 1];
    [this.context, this.follow, this.keepsCheckpoints] = [options.context, options.follow, folder !== undefined];
    this.mayWait = input.isComplete === true && this.partitions === 1 && options.speed === undefined;
  }

  static async open(location: string, laterFiles: readonly string[], options: SourceOptions): Promise<FileSource> {
    const { follow, decimal, dateOrder, standardInput, state } = options;
    const [stop, remarks] = [linkedController(options.context.signal), new Array<string>()];
    let fingerprint: Fingerprint | undefined = undefined;
    const input = await openTables(location, {
      follow,
      laterFiles,
      standardInput,
      notation: { decimal, dateOrder },
      signal: stop.signal,
      remark: (message) => remarks.push(message),
      tap: (chunk) => fingerprint?.take(chunk),
    });
    if (state !== undefined && location !== '-' && statSync(location).isFile()) fingerprint = new Fingerprint();
    const folder = state === undefined ? undefined : await openStateFolder(state);
    return new FileSource(input, options, stop, remarks, folder, fingerprint);
  }

  progress(): number | undefined {
    return this.input.progress();
  }

  async close(): Promise<void> {
    this.isReady = false;
    this.stop.abort();
    await this.batches.return().finally(() => this.folder?.close());
  }

  private async *read(): AsyncGenerator<SourceBatch, void> {
    const { input, options, stop, cursors } = this;
    for (let index = 0; index < this.partitions; index++) yield* this.openPartition(index);
    this.isReady = true;

    const skipped = [...cursors.values()].reduce((sum, { resumeAt, next }) => sum + resumeAt - next, 0);
    const { speed, layout = {} } = options;
    const tables = speed === undefined ? input.tables : pace(input.tables, { speed, skipped, layout }, stop.signal);
    let isFirst = true;
    try {
      for await (const table of withTicks(tables)) {
        // What a reader gives up when interrupted is not what it would make of the whole file.
        if (this.fingerprint && this.context.signal.aborted) break;
        if (table && isFirst && input.partitions === undefined) refuseUnopenedRecording(table, this.name);
        isFirst &&= !table;
        yield* this.logRemarks();
        const parts = table ? byPartition(table) : new Map<number, Table>();
        for (const index of parts.keys()) if (!cursors.has(index)) yield* this.openPartition(index);
        for (const [index, cursor] of cursors) {
          if (parts.has(index)) yield* this.advance(cursor, parts.get(index)!);
          else if (!table && !this.mayWait) yield { partition: cursor.partition };
        }
      }
    } catch (error) {
      yield* this.logRemarks();
      throw error;
    }
    yield* this.logRemarks();
  }

  /** An empty batch is acknowledged only after all before it, so the log keeps its order whatever the threads do. */
  private *logRemarks(): Generator<SourceBatch, void> {
    if (this.remarks.length > 0) yield { partition: this.cursors.get(0)!.partition };
    for (const remark of this.remarks.splice(0)) this.context.log.warn(remark);
  }

  private async *openPartition(index: number): AsyncGenerator<SourceBatch, void> {
    const { name, fingerprint, options } = this;
    const partition = yield* resume(
      { index, isOneOfSeveral: this.partitions > 1 || index > 0, name, source: this },
      this.folder?.storeFor(index),
      { identity: fingerprint ? 'a file' : 'a pipe', interval: options.checkpointEvery },
    );
    const { offset = 0, progress } = partition.checkpointer?.restored ?? {};
    const { delivered = 0, bookmark } = progress ?? {};
    const start = (next: number, resumeAt: number): void =>
      void this.cursors.set(index, { partition, next, resumeAt, firstOffset: next, generation: 0 });
    if (bookmark && (await stillBegins(name, bookmark))) return start(bookmark.firstOffset, offset);

    if (bookmark) {
      const problem = `${name} is not the file that the checkpoint was reading: it was replaced, cut short or edited.`;
      if (!options.allowGap) {
        throw new InputError(
          `${problem} Add --allow-gap to go on with this file from its start, or give a new --state folder to start afresh.`,
        );
      }
      this.context.log.warn(`${problem} Going on from its start.`);
    } else if (offset < delivered) {
      this.context.log.warn(
        `A pipe cannot be read again, so the monitors miss at least ${delivered - offset} rows from before the crash.`,
      );
    }
    start(delivered, delivered);
    yield seekBatch(partition, delivered, fingerprint?.bookmark(delivered));
  }

  /** Moves the cursor past a table, and yields those of its rows that the checkpoint lacks. */
  private *advance(cursor: Cursor, table: Table): Generator<SourceBatch, void> {
    const { fingerprint } = this;
    if (fingerprint && fingerprint.generation !== cursor.generation)
      [cursor.firstOffset, cursor.generation] = [cursor.next, fingerprint.generation];
    const [start, first] = [cursor.next, Math.max(cursor.next, cursor.resumeAt)];
    const next = (cursor.next += table.length);
    if (first >= next) return;
    yield {
      partition: cursor.partition,
      mayWait: this.mayWait,
      table: sliceTable(table, first - start),
      position: { offsetOf: (row) => first + row, next, bookmark: fingerprint?.bookmark(cursor.firstOffset) },
    };
  }
}

function byPartition(table: Table): Map<number, Table> {
  const partitions = columnOf(table, PARTITION_COLUMN) as ArrayLike<number> | undefined;
  if (!partitions) return new Map([[0, table]]);
  const groups = new Map<number, number[]>();
  for (let row = 0; row < table.length; row++) {
    if (!groups.get(partitions[row])?.push(row)) groups.set(partitions[row], [row]);
  }
  return new Map([...groups].map(([index, rows]) => [index, selectRows(table, rows)]));
}
