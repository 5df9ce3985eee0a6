import type { Message, Producer } from 'kafkajs';
import { ConfigurationError, InputError } from '../../src/errors.js';
import { type Attachments, type Slot, type Store, TakenOver } from '../state/store.js';
import { TOPIC_NAME } from './address.js';
import type { Client } from './client.js';
import { describeFailure, hasType } from './errors.js';
import { Reader } from './reader.js';
import { messagesOf, sendAll } from './send.js';

const CHUNK_BYTES = 500_000;
const SLOTS = ['state', 'progress'] as const;

/** Only closed segments are compacted, and a restore reads all that is not. */
const CONFIGURATION = { 'cleanup.policy': 'compact', 'segment.bytes': String(1 << 25), 'segment.ms': '3600000' };

/** The compacted topic in which a group keeps its checkpoints for one input topic. */
export class StateTopic {
  readonly name: string;

  constructor(
    readonly client: Client,
    readonly group: string,
    readonly input: string,
  ) {
    this.name = `${group}.${input}.evmon-state`;
    if (!TOPIC_NAME.test(this.name)) {
      throw new ConfigurationError(
        'group: expected a short name of letters, digits, ".", "_" and "-", since it becomes part of a topic\'s.',
      );
    }
  }

  async ensure(numPartitions: number): Promise<void> {
    const configEntries = Object.entries(CONFIGURATION).map(([name, value]) => ({ name, value }));
    await this.client.ensureTopic({ topic: this.name, numPartitions, configEntries });
  }
}

/**
 * One partition's checkpoint. A slot is cut into messages with the keys `PARTITION/SLOT/0`, `…/1` and so on, and
 * `PARTITION/SLOT` holds their number. They are written in one transaction, so a reader sees all or none.
 */
export class TopicStore implements Store {
  readonly name: string;
  readonly remedy = 'give a new --group to start afresh';
  private readonly producer: Producer;
  /** The partition of the state topic, which has fewer than the input if that has grown. */
  private home = 0;
  private readonly chunkCounts = { state: 0, progress: 0 };

  /** @param onFailure Told of a save that failed, after which the store is of no more use. */
  constructor(
    private readonly topic: StateTopic,
    private readonly partition: number,
    private readonly onFailure: (failure: Error) => void,
  ) {
    this.name = `the topic ${topic.name} (for partition ${partition})`;
    this.producer = topic.client.producer(`${topic.name}.${partition}`);
  }

  /** Also fences off every earlier owner: from here on, the broker refuses whatever they write. */
  async load(): Promise<Partial<Record<Slot, Buffer>>> {
    await this.producer.connect();
    await (await this.producer.transaction()).abort();
    const latest = await this.readLatest();
    const slots: Partial<Record<Slot, Buffer>> = {};
    for (const slot of SLOTS) {
      const count = latest.get(this.keyOf(slot));
      if (!count) continue;
      this.chunkCounts[slot] = Math.min(Number(count.toString()) || 0, latest.size);
      // A chunk that is missing shows in the checksum.
      const chunks = Array.from(
        { length: this.chunkCounts[slot] },
        (_, index) => latest.get(this.keyOf(slot, index)) ?? [],
      );
      slots[slot] = Buffer.concat(chunks.flat());
    }
    if (!slots.state && !slots.progress) await this.refuseIfBegun();
    return slots;
  }

  async save(slot: Slot, bytes: Buffer, attachments: Attachments): Promise<void> {
    try {
      await this.transact(slot, bytes, attachments);
    } catch (error) {
      // There is no abort here: the next `load` does that, in whichever process.
      const failure = hasType(error, 'INVALID_PRODUCER_EPOCH', 'PRODUCER_FENCED')
        ? new TakenOver(`Another process has taken over ${this.topic.input}/${this.partition}.`, { cause: error })
        : new Error(`Cannot save the checkpoint in ${this.name}: ${describeFailure(error)}.`, { cause: error });
      this.onFailure(failure);
      throw failure;
    }
  }

  close(): Promise<void> {
    return this.producer.disconnect().catch(() => {});
  }

  private async transact(slot: Slot, bytes: Buffer, { messages, offset }: Attachments): Promise<void> {
    const { name, group, input } = this.topic;
    const count = Math.ceil(bytes.length / CHUNK_BYTES);
    const chunks = Array.from({ length: Math.max(count, this.chunkCounts[slot]) }, (_, index): Message => ({
      partition: this.home,
      key: this.keyOf(slot, index),
      value: index < count ? bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES) : null,
    }));
    const transaction = await this.producer.transaction();
    await sendAll(transaction, name, [
      ...chunks,
      { partition: this.home, key: this.keyOf(slot), value: String(count) },
    ]);
    for (const { topic, entries } of messages) await sendAll(transaction, topic, messagesOf(entries));
    if (slot === 'state') {
      const partitions = [{ partition: this.partition, offset: String(offset) }];
      await transaction.sendOffsets({ consumerGroupId: group, topics: [{ topic: input, partitions }] });
    }
    await transaction.commit();
    this.chunkCounts[slot] = count;
  }

  private keyOf(slot: Slot, ...chunk: number[]): string {
    return [this.partition, slot, ...chunk].join('/');
  }

  private async readLatest(): Promise<Map<string, Buffer | null>> {
    const reader = new Reader(this.topic.client, this.topic.name, true);
    try {
      this.home = this.partition % (await reader.partitionCount());
      const latest = new Map<string, Buffer | null>();
      for await (const { key, value } of reader.scan(this.home)) {
        if (String(key).startsWith(`${this.partition}/`)) latest.set(String(key), value);
      }
      return latest;
    } finally {
      await reader.close();
    }
  }

  /** Every checkpoint commits an offset, so an offset without one means that it was lost, or is someone else's. */
  private async refuseIfBegun(): Promise<void> {
    const { client, group, input, name } = this.topic;
    const topics = await client.administer((admin) => admin.fetchOffsets({ groupId: group, topics: [input] }));
    const offset = topics[0]?.partitions.find(({ partition }) => partition === this.partition)?.offset;
    if (Number(offset) >= 0) {
      throw new InputError(
        `The group ${group} has read ${input}/${this.partition} up to offset ${offset}, but ${name} has no checkpoint for it. ` +
          `Either that topic was deleted or repartitioned, or another application uses this group. Put the topic back, or ${this.remedy}.`,
      );
    }
  }
}
