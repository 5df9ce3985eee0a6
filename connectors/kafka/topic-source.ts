import { InputError } from '../../src/errors.js';
import { suggestion } from '../../src/monitor/validate.js';
import { sum } from '../../src/numerics/statistics.js';
import type { Context } from '../context.js';
import { parseEndpoint } from '../http.js';
import { type Source, type SourceBatch, type SourceOptions, TICK_MILLISECONDS } from '../partitions.js';
import { resume } from '../resume.js';
import { linkedController, sleep } from '../sleep.js';
import { openStateFolder, type StateFolder } from '../state/folder.js';
import { TakenOver } from '../state/store.js';
import { parseAddress } from './address.js';
import { Client } from './client.js';
import { hasType } from './errors.js';
import { Membership } from './membership.js';
import { PartitionReader } from './partition-reader.js';
import { type Fetched, Reader } from './reader.js';
import type { SchemaRegistry } from './schema-registry.js';
import { StateTopic, TopicStore } from './state-topic.js';

type Batches<Result = void> = AsyncGenerator<SourceBatch, Result>;

/** A partition that this process has. */
interface Owned {
  readonly reader: PartitionReader;
  readonly store: TopicStore | undefined;
  readonly revocation: AbortController;
}

interface Parts {
  readonly client: Client;
  readonly reader: Reader;
  /** Each partition's latest offset at start-up, where a replay stops. */
  readonly ends: readonly number[];
  readonly states: StateTopic | undefined;
  readonly folder: StateFolder | undefined;
  readonly registry: SchemaRegistry | undefined;
  /** Aborted with the context's signal, and on closing. */
  readonly stop: AbortController;
}

/** A topic: all of its partitions, or those that a consumer group gives this process. */
export class TopicSource implements Source {
  readonly name: string;
  readonly context: Context;
  readonly follow: boolean;
  readonly keepsCheckpoints: boolean;
  readonly cluster: string | undefined;
  readonly partitions: number;
  readonly batches = this.read();
  readonly lag = new Map<number, number>();
  isReady = false;
  private readonly owned = new Map<number, Owned>();
  private readonly membership: Membership | undefined;
  private isBehind = true;
  private flushedAt = performance.now();
  private announced = '';

  private constructor(
    private readonly parts: Parts,
    private readonly options: SourceOptions,
  ) {
    const { client, reader, ends, states, folder } = parts;
    [this.name, this.partitions, this.cluster] = [reader.topic, ends.length, states && client.id];
    [this.context, this.follow, this.keepsCheckpoints] = [options.context, options.follow, Boolean(states ?? folder)];
    this.membership = states && new Membership(client, states.group, reader.topic);
  }

  static async open(location: string, options: SourceOptions): Promise<TopicSource> {
    const { brokers, topic } = parseAddress(location);
    const stop = linkedController(options.context.signal);
    const context = { ...options.context, signal: stop.signal };
    const registry = await openRegistry(options.schemaRegistry, context);
    const client = await Client.connect(brokers, context);
    try {
      const topics = await client.administer((admin) => admin.listTopics());
      if (!topics.includes(topic)) {
        const others = topics.filter((name) => !name.startsWith('__')).sort();
        throw new InputError(
          `There is no topic ${topic} at ${brokers.join()}, or this user may not see it. ${others.length > 0 ? suggestion(topic, others) : ''}`.trim(),
        );
      }
      const reader = new Reader(client, topic);
      const ends = await client.retry(() => reader.ends());
      const states = options.group === undefined ? undefined : new StateTopic(client, options.group, topic);
      if (states) await client.retry(() => states.ensure(ends.length));
      const folder = options.state === undefined ? undefined : await openStateFolder(options.state);
      return new TopicSource({ client, reader, ends, states, folder, registry, stop }, options);
    } catch (error) {
      client.close();
      throw error;
    }
  }

  progress(): number | undefined {
    const total = sum(this.parts.ends);
    return !this.follow && total > 0 ? sum(this.readers().map(({ next }) => next)) / total : undefined;
  }

  async close(): Promise<void> {
    this.isReady = false;
    this.parts.stop.abort();
    await this.membership?.leave();
    this.parts.client.close();
    await this.parts.folder?.close();
  }

  private async *read(): Batches {
    const { client, ends, stop } = this.parts;
    const hasEnded = (): boolean => ends.every((end, index) => (this.owned.get(index)?.reader.next ?? -1) >= end);
    for (let failures = 0; !stop.signal.aborted && (this.follow || !hasEnded());) {
      try {
        const isAssigned = yield* this.reconcile();
        if (isAssigned) yield* this.poll();
        else await sleep(20, stop.signal);
        if (isAssigned && failures > 0) this.context.log.info(`Reading ${this.name} again.`);
        if (isAssigned) failures = 0;
        this.isReady = isAssigned;
      } catch (error) {
        this.isReady = false;
        await client.backOff(error, failures++);
        // An outage is when a silent stream most needs to be reported.
        yield* this.flush(false);
      }
    }
  }

  private readers(): PartitionReader[] {
    return Array.from(this.owned.values(), ({ reader }) => reader);
  }

  /** Opens and drops partitions to match the assignment. Tells whether there is one. */
  private async *reconcile(): Batches<boolean> {
    await this.dropFailed();
    const count = this.follow ? await this.parts.reader.partitionCount() : this.partitions;
    const assigned = (): readonly number[] | undefined =>
      this.membership ? this.membership.assignment() : [...Array(count).keys()];
    const indexes = assigned();
    if (!indexes) return false;
    for (const index of this.owned.keys()) if (!indexes.includes(index)) await this.drop(index);
    for (const index of indexes.filter((index) => !this.owned.has(index))) {
      // A restore takes time, and a partition that has moved on meanwhile must not be taken back.
      if (this.parts.stop.signal.aborted || !assigned()?.includes(index)) return false;
      yield* this.openPartition(index, count);
    }
    this.announce(indexes);
    return true;
  }

  private async *openPartition(index: number, count: number): Batches {
    const { parts, options } = this;
    const revocation = new AbortController();
    // Whether a transaction that failed was committed is unknown, so its partition starts again from the state topic.
    const store = parts.states && new TopicStore(parts.states, index, (failure) => revocation.abort(failure));
    try {
      const partition = yield* resume(
        { index, isOneOfSeveral: count > 1, name: `${this.name}/${index}`, source: this, revoked: revocation.signal },
        store ?? parts.folder?.storeFor(index),
        { identity: `the topic ${this.name}`, interval: options.checkpointEvery },
      );
      const reader = new PartitionReader(partition, this.follow ? Infinity : parts.ends[index], parts.reader, options);
      // All of a partition that was added later is news.
      yield* reader.begin(index < this.partitions ? (options.from ?? 'earliest') : 'earliest');
      this.owned.set(index, { reader, store, revocation });
    } catch (error) {
      revocation.abort();
      await store?.close();
      throw error;
    }
  }

  private announce(indexes: readonly number[]): void {
    const { states } = this.parts;
    const share =
      indexes.length > 0
        ? `partition${indexes.length > 1 ? 's' : ''} ${indexes.join(', ')}`
        : 'no partition, and stands by';
    if (states && share !== this.announced)
      this.context.log.info(`In the group ${states.group}, this process has ${share}.`);
    this.announced = share;
  }

  /** Fetches once. The partitions take turns with their batches, so that all threads have work. */
  private async *poll(): Batches {
    const turns = (yield* this.fetch()).map((fetched) => {
      const { reader } = this.owned.get(fetched.partition)!;
      return { reader, end: fetched.end, batches: reader.take(fetched, this.parts.registry) };
    });
    for (let turn = turns.shift(); turn && !this.parts.stop.signal.aborted; turn = turns.shift()) {
      const { reader, end, batches } = turn;
      if (reader.partition.revoked?.aborted) continue;
      const { done, value } = await batches.next();
      if (!done) yield* reader.timed(value);
      this.lag.set(reader.partition.index, Math.max(0, end - reader.next));
      if (done) continue;
      turns.push(turn);
      yield* this.flush(true);
    }
    yield* this.flush(this.isBehind);
    await this.dropFailed();
  }

  private async *fetch(): Batches<Fetched[]> {
    const { signal } = this.parts.stop;
    const unfinished = this.readers().filter(({ next, end }) => next < end);
    if (unfinished.length === 0) {
      if (this.follow) await sleep(TICK_MILLISECONDS, signal);
      return [];
    }
    try {
      const offsets = new Map(unfinished.map(({ partition, next }) => [partition.index, next]));
      // An idle broker must not hold up a backlog on another.
      const fetched = await this.parts.reader.fetch(offsets, this.isBehind ? 0 : TICK_MILLISECONDS);
      this.isBehind = fetched.some(({ next, end }) => next < end);
      return fetched;
    } catch (error) {
      if (!hasType(error, 'OFFSET_OUT_OF_RANGE') && (error as Error).name !== 'KafkaJSOffsetOutOfRange') throw error;
      for (const reader of unfinished) yield* reader.checkOffset();
      await sleep(TICK_MILLISECONDS, signal);
      return [];
    }
  }

  /**
   * An empty batch for each partition, on which its events are committed. It is acknowledged only then, so no
   * transaction is open when a partition is given up.
   * @param isBehind Whether more messages are waiting, so that several fetches may share one transaction.
   */
  private *flush(isBehind: boolean): Generator<SourceBatch, void> {
    if (isBehind && performance.now() - this.flushedAt < TICK_MILLISECONDS) return;
    for (const { partition } of this.readers()) if (!partition.revoked?.aborted) yield { partition };
    this.flushedAt = performance.now();
  }

  /** Drops the partitions whose checkpoint could not be saved, and throws the failure unless it was a takeover. */
  private async dropFailed(): Promise<void> {
    for (const [index, { revocation }] of this.owned) {
      if (!revocation.signal.aborted) continue;
      await this.drop(index);
      if (!(revocation.signal.reason instanceof TakenOver)) throw revocation.signal.reason;
    }
  }

  private async drop(index: number): Promise<void> {
    const { store, revocation } = this.owned.get(index)!;
    this.owned.delete(index);
    this.lag.delete(index);
    revocation.abort();
    await store?.close();
  }
}

async function openRegistry(address: string | undefined, context: Context): Promise<SchemaRegistry | undefined> {
  if (address === undefined) return undefined;
  const endpoint = parseEndpoint(address, 'schemaRegistry', context.environment);
  return new (await import('./schema-registry.js')).SchemaRegistry(endpoint, context.signal);
}
