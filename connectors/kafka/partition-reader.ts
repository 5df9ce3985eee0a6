import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../src/errors.js';
import { clamp } from '../../src/numerics/statistics.js';
import { type Partition, seekBatch, type SourceBatch, type SourceOptions } from '../partitions.js';
import { decodeRecords, type ValuedRecord } from './decode.js';
import type { Fetched, Reader } from './reader.js';
import type { SchemaRegistry } from './schema-registry.js';

/** Heartbeats go out between batches, so their size is steered to take about this long. */
const BATCH_MILLISECONDS = 50;
const BATCH_ROWS = { fewest: 16, most: 1024 };

/** The position in a partition that this process is reading. */
export class PartitionReader {
  /** The offset to fetch next. */
  next = 0;
  private batchRows = BATCH_ROWS.fewest;

  /** @param end Messages from this offset on are left unread. */
  constructor(
    readonly partition: Partition,
    readonly end: number,
    private readonly reader: Reader,
    private readonly options: SourceOptions,
  ) {}

  /** Goes to the checkpoint, or to `from` if there is none. */
  async *begin(from: NonNullable<SourceOptions['from']>): AsyncGenerator<SourceBatch, void> {
    const { index, checkpointer } = this.partition;
    const restored = checkpointer?.restored;
    this.next = restored?.offset ?? (await this.reader.offset(index, from));
    if (restored) yield* this.checkOffset(restored.progress.delivered);
    else yield seekBatch(this.partition, this.next);
  }

  /** Refuses to pass over lost messages, unless that was allowed. */
  async *checkOffset(delivered = this.next): AsyncGenerator<SourceBatch, void> {
    const { next, reader, options } = this;
    const { index, name, checkpointer } = this.partition;
    const [earliest, latest] = [await reader.offset(index, 'earliest'), await reader.offset(index, 'latest')];
    if (earliest <= next && delivered <= latest) return;
    const problem =
      next < earliest
        ? `Offsets ${next} to ${earliest - 1} of ${name} were deleted, probably by retention, before the monitors had them.`
        : `${name} ends at offset ${latest}, but was read up to ${delivered}: it has been made anew or cut short.`;
    if (!options.allowGap) {
      const otherwise = checkpointer ? `, or ${checkpointer.store.remedy}` : '';
      throw new InputError(`${problem} Add --allow-gap to go on with the messages that are left${otherwise}.`);
    }
    this.next = next < earliest ? Math.max(earliest, delivered) : earliest;
    options.context.log.warn(`${problem} Going on from offset ${this.next}.`);
    yield seekBatch(this.partition, this.next);
  }

  /** Cuts what was fetched into batches. */
  async *take(fetched: Fetched, registry: SchemaRegistry | undefined): AsyncGenerator<SourceBatch, void> {
    const { partition } = this;
    // A tombstone deletes a key, and is no observation.
    const records = fetched.records.filter(
      (record): record is ValuedRecord => record.value !== null && Number(record.offset) < this.end,
    );
    for (let start = 0; start < records.length;) {
      const slice = records.slice(start, (start += this.batchRows));
      const messages = await decodeRecords(slice, partition.index, registry);
      this.next = messages.at(-1)!.offset + 1;
      const position = { offsetOf: (row: number) => messages[row].offset, next: this.next };
      yield { partition, position, messages, bytesOf: (row) => slice[row].value, defersCommit: true };
    }
    // Markers and tombstones move the checkpoint too, or their expiry would look like lost messages.
    const next = Math.min(fetched.next, this.end);
    if (next <= this.next) return;
    this.next = next;
    yield { partition, position: { offsetOf: () => next, next }, defersCommit: true };
  }

  /** Hands on one of those batches, and sizes the next by the time until it is acknowledged. */
  async *timed(batch: SourceBatch): AsyncGenerator<SourceBatch, void> {
    const [began, rows] = [performance.now(), batch.messages?.length ?? 0];
    yield batch;
    const fitting = Math.min(2 * rows, (rows * BATCH_MILLISECONDS) / (performance.now() - began));
    if (rows > 0) this.batchRows = Math.ceil(clamp(fitting, BATCH_ROWS.fewest, BATCH_ROWS.most));
    await setImmediate();
  }
}
