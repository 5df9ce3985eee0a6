import { InputError } from '../../src/errors.js';
import { suggestion } from '../../src/monitor/validate.js';
import { Backlog } from '../feeds/backlog.js';
import { type Feed, type FeedOptions, type Lane, type Partition, TICK_MILLISECONDS } from '../feeds/feed.js';
import { parseEndpoint } from '../http.js';
import { sleep } from '../sleep.js';
import { TakenOver } from '../state/store.js';
import { parseAddress } from './address.js';
import { Client } from './client.js';
import { hasType } from './errors.js';
import { Membership } from './membership.js';
import { PartitionRun } from './partition-run.js';
import { type Batch, Reader } from './reader.js';
import type { SchemaRegistry } from './schema-registry.js';
import { StateTopic, TopicStore } from './state-topic.js';

type OpenLane = (partition: Partition) => Promise<Lane>;

/** Feeds a topic to lanes: all of its partitions, or those that a consumer group gives this process. */
export class TopicFeed implements Feed {
  readonly name: string;
  readonly cluster: string | undefined;
  readonly partitions: number;
  readonly lag = new Map<number, number>();
  isReady = false;
  private readonly runs = new Map<number, PartitionRun>();
  private readonly membership: Membership | undefined;
  private isBehind = true;
  private announced = '';

  private constructor(
    private readonly client: Client,
    private readonly reader: Reader,
    /** Each partition's latest offset at start-up, where a replay stops. */
    private readonly ends: readonly number[],
    private readonly states: StateTopic | undefined,
    private readonly registry: SchemaRegistry | undefined,
    private readonly options: FeedOptions,
  ) {
    this.name = reader.topic;
    this.partitions = ends.length;
    this.cluster = states && client.id;
    this.membership = states && new Membership(client, states.group, reader.topic);
  }

  static async open(location: string, options: FeedOptions): Promise<TopicFeed> {
    const { brokers, topic } = parseAddress(location);
    const registry = await openRegistry(options);
    const client = await Client.connect(brokers, options);
    try {
      const topics = await client.administer((admin) => admin.listTopics());
      if (!topics.includes(topic)) {
        const others = topics.filter((name) => !name.startsWith('__')).sort();
        throw new InputError(
          `There is no topic ${topic} at ${brokers.join()}, or this user may not see it. ${others.length > 0 ? suggestion(topic, others) : ''}`.trim(),
        );
      }
      const reader = new Reader(client, topic);
      const ends = await client.persist(() => reader.ends());
      const states = options.group === undefined ? undefined : new StateTopic(client, options.group, topic);
      if (states) await client.persist(() => states.ensure(ends.length));
      return new TopicFeed(client, reader, ends, states, registry, options);
    } catch (error) {
      client.close();
      throw error;
    }
  }

  async run(openLane: OpenLane): Promise<void> {
    const { signal, log } = this.options;
    for (let failures = 0; !signal.aborted && !this.hasEnded();) {
      try {
        const isAssigned = await this.reconcile(openLane);
        if (isAssigned) await this.read();
        else await sleep(20, signal);
        if (isAssigned && failures > 0) log.info(`Reading ${this.name} again.`);
        if (isAssigned) failures = 0;
        this.isReady = isAssigned;
      } catch (error) {
        this.isReady = false;
        await this.client.waitOut(error, failures++);
        // An outage is when a silent stream most needs to be reported.
        await this.flushAll(false).catch((later: unknown) => this.client.waitOut(later, failures));
      }
    }
  }

  progress(): number | undefined {
    if (this.options.follow) return undefined;
    const total = this.ends.reduce((sum, end) => sum + end, 0);
    return total > 0 ? [...this.runs.values()].reduce((sum, { next }) => sum + next, 0) / total : undefined;
  }

  async close(): Promise<void> {
    this.isReady = false;
    await this.membership?.leave();
    this.client.close();
  }

  private endOf(index: number): number {
    return this.options.follow ? Infinity : this.ends[index];
  }

  private hasEnded(): boolean {
    return !this.options.follow && this.ends.every((end, index) => (this.runs.get(index)?.next ?? -1) >= end);
  }

  /** Opens and drops lanes to match the assignment. Tells whether there is one. */
  private async reconcile(openLane: OpenLane): Promise<boolean> {
    const count = this.options.follow ? await this.reader.partitionCount() : this.partitions;
    const assigned = (): readonly number[] | undefined =>
      this.membership ? this.membership.assignment() : [...Array(count).keys()];
    const indexes = assigned();
    if (!indexes) return false;
    for (const run of this.runs.values()) if (!indexes.includes(run.index)) await this.drop(run);
    for (const index of indexes.filter((index) => !this.runs.has(index))) {
      // A restore takes time, and a partition that has moved on meanwhile must not be taken back.
      if (this.options.signal.aborted || !assigned()?.includes(index)) return false;
      await this.openPartition(index, count, openLane);
    }
    this.announce(indexes);
    return true;
  }

  private async openPartition(index: number, count: number, openLane: OpenLane): Promise<void> {
    const store = this.states && new TopicStore(this.states, index);
    const name = `${this.name}/${index}`;
    const backlog = new Backlog();
    let lane: Lane | undefined;
    try {
      lane = await openLane({
        index,
        isOneOfSeveral: count > 1,
        name,
        identity: `the topic ${this.name}`,
        store,
        backlog,
      });
      const run = new PartitionRun(index, lane, store, backlog, this.reader, this.options);
      // All of a partition that was added later is news.
      await run.begin(index < this.partitions ? (this.options.from ?? 'earliest') : 'earliest');
      this.runs.set(index, run);
    } catch (error) {
      lane?.abandon();
      await store?.close();
      throw error;
    }
  }

  private announce(indexes: readonly number[]): void {
    const share =
      indexes.length > 0
        ? `partition${indexes.length > 1 ? 's' : ''} ${indexes.join(', ')}`
        : 'no partition, and stands by';
    if (this.states && share !== this.announced)
      this.options.log.info(`In the group ${this.states.group}, this process has ${share}.`);
    this.announced = share;
  }

  private async read(): Promise<void> {
    const turns = (await this.fetch()).map((batch) => {
      const run = this.runs.get(batch.partition)!;
      return { run, end: batch.end, taking: run.take(batch, this.endOf(run.index), this.registry) };
    });
    for (let turn = turns.shift(); turn; turn = turns.shift()) {
      const { run, end, taking } = turn;
      await this.guard(run, async () => {
        if (!(await taking.next()).done) turns.push({ run, end, taking });
      });
      if (this.runs.has(run.index)) this.lag.set(run.index, Math.max(0, end - run.next));
    }
    await this.flushAll(this.isBehind);
  }

  private async fetch(): Promise<Batch[]> {
    const unfinished = [...this.runs.values()].filter(({ index, next }) => next < this.endOf(index));
    if (unfinished.length === 0) {
      if (this.options.follow) await sleep(TICK_MILLISECONDS, this.options.signal);
      return [];
    }
    try {
      const offsets = new Map(unfinished.map(({ index, next }) => [index, next]));
      // An idle broker must not hold up a backlog on another.
      const batches = await this.reader.fetch(offsets, this.isBehind ? 0 : TICK_MILLISECONDS);
      this.isBehind = batches.some(({ next, end }) => next < end);
      return batches;
    } catch (error) {
      if (!hasType(error, 'OFFSET_OUT_OF_RANGE') && (error as Error).name !== 'KafkaJSOffsetOutOfRange') throw error;
      for (const run of unfinished) await this.guard(run, () => run.checkOffset());
      await sleep(TICK_MILLISECONDS, this.options.signal);
      return [];
    }
  }

  private async flushAll(isBehind: boolean): Promise<void> {
    for (const run of this.runs.values()) await this.guard(run, () => run.flush(isBehind));
  }

  /** Whether a transaction that failed was committed is unknown, so its partition starts again from the state topic. */
  private async guard(run: PartitionRun, action: () => Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      if (!run.store?.hasFailed) throw error;
      await this.drop(run);
      if (!(error instanceof TakenOver)) throw error;
      this.options.log.info(error.message);
    }
  }

  private async drop({ index, lane, store }: PartitionRun): Promise<void> {
    this.runs.delete(index);
    this.lag.delete(index);
    lane.abandon();
    await store?.close();
  }
}

async function openRegistry({ schemaRegistry, environment, signal }: FeedOptions): Promise<SchemaRegistry | undefined> {
  if (schemaRegistry === undefined) return undefined;
  const endpoint = parseEndpoint(schemaRegistry, 'schemaRegistry', environment);
  return new (await import('./schema-registry.js')).SchemaRegistry(endpoint, signal);
}
