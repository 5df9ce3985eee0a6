import type { Cluster } from 'kafkajs';
import { sleep } from '../sleep.js';
import type { Client } from './client.js';
import { type AbortedTransaction, committedRecords, type FetchedRecord } from './committed.js';
import { Unavailable } from './errors.js';

/** Small, for the sake of garbage collection. A broker sends a larger batch all the same, if it comes first. */
const PARTITION_BYTES = 1 << 18;
const RESPONSE_BYTES = 1 << 23;
const READ_COMMITTED = 1;
const RETRY_MILLISECONDS = 250;

export interface Fetched {
  readonly partition: number;
  readonly records: readonly FetchedRecord[];
  /** The offset to fetch next, which may lie past the last record. */
  readonly next: number;
  /** The end of what is committed in the partition. */
  readonly end: number;
}

interface FetchedPartition {
  readonly partition: number;
  readonly lastStableOffset: string;
  readonly abortedTransactions: AbortedTransaction[];
  readonly messages: FetchedRecord[];
}

/**
 * Reads the committed messages of one topic at the offsets that it is given, and only when asked. A kafkajs consumer
 * would need a group to do so, and would jump in silence from an offset that retention has removed.
 */
export class Reader {
  private cluster: Cluster | undefined;
  private isCompacted = false;

  /** @param seesOpenTransactions Whether the latest offset lies past transactions that are still open. */
  constructor(
    private readonly client: Client,
    readonly topic: string,
    private readonly seesOpenTransactions = false,
  ) {}

  partitionCount(): Promise<number> {
    return this.use((cluster) => cluster.findTopicPartitionMetadata(this.topic).length);
  }

  /** For a time, the offset of the first message at or after it, or else the latest. */
  async offset(partition: number, at: 'earliest' | 'latest' | number): Promise<number> {
    const place = typeof at === 'number' ? { fromTimestamp: at } : { fromBeginning: at === 'earliest' };
    const latest = typeof at === 'number' ? await this.offset(partition, 'latest') : undefined;
    return this.use(async (cluster) => {
      const topics = await cluster.fetchTopicsOffset([{ topic: this.topic, partitions: [{ partition }], ...place }]);
      if (topics.length === 0) throw new Unavailable(`partition ${partition} of ${this.topic} has no leader`);
      const offset = Number(topics[0].partitions[0].offset);
      return offset < 0 ? (latest ?? 0) : offset;
    });
  }

  /** The latest offset of every partition. */
  async ends(): Promise<number[]> {
    const [count, ends] = [await this.partitionCount(), new Array<number>()];
    while (ends.length < count) ends.push(await this.offset(ends.length, 'latest'));
    return ends;
  }

  /**
   * A partition that has messages and gave none is asked again alone, since others may have filled the response.
   * @param wait How many milliseconds a broker may wait for messages to come.
   */
  async fetch(offsets: ReadonlyMap<number, number>, wait: number): Promise<Fetched[]> {
    const batches: Fetched[] = [];
    for (const batch of await this.request(offsets, wait)) {
      const offset = offsets.get(batch.partition)!;
      if (batch.next > offset || offset >= batch.end) batches.push(batch);
      else if (offsets.size > 1) batches.push(...(await this.fetch(new Map([[batch.partition, offset]]), 0)));
      else batches.push(await this.unstick(batch));
    }
    return batches;
  }

  /** What one partition holds now, from `start` or else from its earliest offset. */
  async *scan(partition: number, start = 0): AsyncGenerator<FetchedRecord> {
    const end = await this.offset(partition, 'latest');
    for (let offset = Math.max(start, await this.offset(partition, 'earliest')); offset < end;) {
      for (const batch of await this.fetch(new Map([[partition, offset]]), 100)) {
        yield* batch.records;
        offset = batch.next;
      }
    }
  }

  async close(): Promise<void> {
    const { cluster } = this;
    this.cluster = undefined;
    await cluster?.disconnect().catch(() => {});
  }

  /** Compaction can leave an empty batch, which kafkajs hides. Elsewhere, the messages are only slow to come. */
  private async unstick(batch: Fetched): Promise<Fetched> {
    if ((this.isCompacted ||= await this.client.isCompacted(this.topic))) return { ...batch, next: batch.next + 1 };
    await sleep(RETRY_MILLISECONDS, this.client.context.signal);
    return batch;
  }

  private request(offsets: ReadonlyMap<number, number>, maxWaitTime: number): Promise<Fetched[]> {
    const { topic } = this;
    return this.use(async (cluster) => {
      const leaders = Object.entries(cluster.findLeaderForPartitions(topic, [...offsets.keys()]));
      if (leaders.length === 0) throw new Unavailable(`${topic} has no leader`);
      const responses = leaders.map(async ([nodeId, indexes]) => {
        const partitions = indexes.map((partition) => ({
          partition,
          fetchOffset: String(offsets.get(partition)),
          maxBytes: PARTITION_BYTES,
        }));
        const broker = await cluster.findBroker({ nodeId });
        const request = {
          maxWaitTime,
          maxBytes: RESPONSE_BYTES,
          isolationLevel: READ_COMMITTED,
          topics: [{ topic, partitions }],
        };
        return ((await broker.fetch(request)) as { responses: { partitions: FetchedPartition[] }[] }).responses;
      });
      const fetched = (await Promise.all(responses)).flat().flatMap(({ partitions }) => partitions);
      return fetched.map(({ partition, messages, abortedTransactions, lastStableOffset }) => {
        const offset = offsets.get(partition)!;
        // Compaction may have removed the last records of a batch.
        const last = messages.at(-1)?.batchContext;
        return {
          partition,
          records: committedRecords(messages, abortedTransactions, offset),
          next: last ? Number(last.firstOffset) + last.lastOffsetDelta + 1 : offset,
          end: Number(lastStableOffset),
        };
      });
    });
  }

  /** After any failure the next call connects anew, and so cannot act on stale metadata. */
  private async use<Result>(action: (cluster: Cluster) => Result | Promise<Result>): Promise<Result> {
    try {
      if (!this.cluster) {
        this.cluster = this.client.cluster(this.seesOpenTransactions);
        await this.cluster.connect();
        await this.cluster.addTargetTopic(this.topic);
      }
      await this.cluster.refreshMetadataIfNecessary();
      return await action(this.cluster);
    } catch (error) {
      await this.close();
      throw error;
    }
  }
}
