import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../src/errors.js';
import type { Backlog } from '../feeds/backlog.js';
import { type FeedOptions, type Lane, TICK_MILLISECONDS } from '../feeds/feed.js';
import { NO_ROWS } from '../formats/format.js';
import { tableFromMessages } from '../messages.js';
import { decodeRecords, type ValuedRecord } from './decode.js';
import type { Batch, Reader } from './reader.js';
import type { SchemaRegistry } from './schema-registry.js';
import type { TopicStore } from './state-topic.js';

/** Heartbeats go out between slices, so their size is steered to take about this long. */
const SLICE_MILLISECONDS = 50;
const SLICE_ROWS = { fewest: 16, most: 1024 };

/** A partition that this process is reading. */
export class PartitionRun {
  /** The offset to fetch next. */
  next = 0;
  private sliceRows = SLICE_ROWS.fewest;
  private flushedAt = performance.now();

  constructor(
    readonly index: number,
    readonly lane: Lane,
    readonly store: TopicStore | undefined,
    private readonly backlog: Backlog,
    private readonly reader: Reader,
    private readonly options: FeedOptions,
  ) {}

  /** Goes to the lane's checkpoint, or to `from` if it has none. */
  async begin(from: NonNullable<FeedOptions['from']>): Promise<void> {
    const { resumption } = this.lane;
    if (!resumption) return this.startAt(await this.reader.offset(this.index, from));
    this.next = resumption.offset;
    await this.checkOffset(resumption.delivered);
  }

  /** Refuses to pass over lost messages, unless that was allowed. */
  async checkOffset(delivered = this.next): Promise<void> {
    const { index, next, reader, options } = this;
    const [earliest, latest] = [await reader.offset(index, 'earliest'), await reader.offset(index, 'latest')];
    if (earliest <= next && delivered <= latest) return;
    const name = `${reader.topic}/${index}`;
    const problem =
      next < earliest
        ? `Offsets ${next} to ${earliest - 1} of ${name} were deleted, probably by retention, before the monitors had them.`
        : `${name} ends at offset ${latest}, but was read up to ${delivered}: it has been made anew or cut short.`;
    if (!options.allowGap) {
      const remedy = this.store?.remedy ?? 'give a new --state folder to start afresh';
      throw new InputError(
        `${problem} Add --allow-gap to go on with the messages that are left${options.keepsCheckpoints ? `, or ${remedy}` : ''}.`,
      );
    }
    const offset = next < earliest ? Math.max(earliest, delivered) : earliest;
    options.log.warn(`${problem} Going on from offset ${offset}.`);
    await this.startAt(offset);
  }

  /**
   * Pauses whenever the lane's threads have all the work they may, so that another partition can have a turn.
   * @param end Messages from this offset on are left unread.
   */
  async *take(batch: Batch, end: number, registry: SchemaRegistry | undefined): AsyncGenerator<void, void> {
    // A tombstone deletes a key, and is no observation.
    const records = batch.records.filter(
      (record): record is ValuedRecord => record.value !== null && Number(record.offset) < end,
    );
    for (let start = 0; start < records.length;) {
      if (this.backlog.isFull) yield;
      await this.backlog.room();
      if (this.options.signal.aborted) return;
      const slice = records.slice(start, (start += this.sliceRows));
      const messages = await decodeRecords(slice, this.index, registry);
      const began = performance.now();
      this.next = messages.at(-1)!.offset + 1;
      this.lane.push({
        table: { ...tableFromMessages(messages, this.options.namedColumns), notation: this.options.notation },
        offsetOf: (row) => messages[row].offset,
        next: this.next,
        messages,
        bytesOf: (row) => slice[row].value,
      });
      const fitting = Math.min(2 * slice.length, (slice.length * SLICE_MILLISECONDS) / (performance.now() - began));
      this.sliceRows = Math.ceil(Math.min(SLICE_ROWS.most, Math.max(SLICE_ROWS.fewest, fitting)));
      await this.flush(true);
      await setImmediate();
    }
    // Markers and tombstones move the checkpoint too, or their expiry would look like lost messages.
    const next = Math.min(batch.next, end);
    if (next > this.next) this.lane.push({ table: NO_ROWS, offsetOf: () => next, next: (this.next = next) });
  }

  /** @param isBehind Whether more messages are waiting, so that several batches may share one transaction. */
  async flush(isBehind: boolean): Promise<void> {
    if (isBehind && performance.now() - this.flushedAt < TICK_MILLISECONDS) return;
    await this.lane.flush();
    // A transaction must be over before the partition can be given up.
    await this.backlog.drain();
    this.flushedAt = performance.now();
  }

  private async startAt(offset: number): Promise<void> {
    await this.lane.startAt(offset);
    this.next = offset;
  }
}
