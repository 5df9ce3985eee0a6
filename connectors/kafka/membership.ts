import type { Consumer } from 'kafkajs';
import { within } from '../sleep.js';
import type { Client } from './client.js';

const LEAVING_MILLISECONDS = 5000;

/**
 * A place in a consumer group. Its consumer is paused for good, and so does nothing but send heartbeats, which go on
 * for as long as the event loop turns: during computation, a restore, or a wait for a sink.
 */
export class Membership {
  private consumer: Consumer | undefined;
  private partitions: readonly number[] | undefined;
  private confirmedAt = -Infinity;
  private crash: { readonly error: unknown } | undefined;

  constructor(
    private readonly client: Client,
    private readonly group: string,
    private readonly topic: string,
  ) {}

  /**
   * This process's partitions, or undefined while that is in doubt: in a rebalance, or after it was frozen.
   * It joins if need be, and throws whatever ended its last membership.
   */
  assignment(): readonly number[] | undefined {
    const { crash } = this;
    if (crash) {
      this.crash = this.consumer = undefined;
      throw crash.error;
    }
    this.consumer ??= this.join();
    const isFresh = performance.now() - this.confirmedAt < this.client.context.kafka.sessionTimeout;
    return isFresh ? this.partitions : undefined;
  }

  /** The others then take over at once, without waiting for this process to time out. */
  async leave(): Promise<void> {
    if (this.consumer)
      await within(
        LEAVING_MILLISECONDS,
        this.consumer.disconnect().catch(() => {}),
      );
  }

  private join(): Consumer {
    const { topic } = this;
    const { sessionTimeout } = this.client.context.kafka;
    const heartbeatInterval = Math.min(1000, Math.floor(sessionTimeout / 6));
    const consumer = this.client.consumer({
      groupId: this.group,
      sessionTimeout,
      heartbeatInterval,
      maxWaitTimeInMs: Math.ceil(heartbeatInterval / 2),
      metadataMaxAge: 10_000,
    });
    const fail = (error: unknown): void => {
      if (this.consumer === consumer) [this.crash, this.partitions] = [{ error }, undefined];
    };
    consumer.on('consumer.crash', ({ payload }) => fail(payload.error));
    consumer.on('consumer.rebalancing', () => (this.partitions = undefined));
    consumer.on('consumer.heartbeat', () => (this.confirmedAt = performance.now()));
    consumer.on('consumer.group_join', ({ payload }) => {
      this.partitions = (payload.memberAssignment[topic] ?? []).toSorted((a, b) => a - b);
      this.confirmedAt = performance.now();
    });
    const start = async (): Promise<void> => {
      await consumer.connect();
      await consumer.subscribe({ topic });
      const running = consumer.run({ autoCommit: false });
      consumer.pause([{ topic }]);
      await running;
    };
    start().catch(async (error: unknown) => {
      await consumer.disconnect().catch(() => {});
      fail(error);
    });
    return consumer;
  }
}
