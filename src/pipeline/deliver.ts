import { concatWith, defer, EMPTY, ignoreElements, type MonoTypeOperatorFunction, noop, of, tap } from 'rxjs';
import type { Partition, SourceInfo } from '../../connectors/partitions.js';
import type { Entry } from '../../connectors/sinks/journal.js';
import { type Commit, Outputs } from '../../connectors/sinks/outputs.js';
import { TakenOver } from '../../connectors/state/store.js';
import type { MonitorEvent } from '../monitor/events.js';
import { plural } from '../records/format.js';
import { awaitEach } from './await-each.js';
import { type EventBatch, finishes, perPartition } from './batch.js';
import { finalizeAsync } from './finalize-async.js';

/** One subscription's sending. Its methods are called one at a time. */
class Delivery {
  /** What is waiting for a batch that ends its partition's transaction. */
  private readonly outboxOf = perPartition((partition) => {
    partition.revoked?.addEventListener('abort', () => {
      for (const queue of this.outputs.queues) queue.forget(partition.index);
    });
    return { events: new Array<MonitorEvent>(), deadLetters: new Array<Entry>() };
  });
  /** Each partition's last batch, once it is ending. */
  private readonly ended = new Map<Partition, EventBatch>();
  private readonly summaries: (readonly MonitorEvent[])[] = [];

  constructor(private readonly outputs: Outputs) {}

  /** Returns the events that are now out. */
  async take(batch: EventBatch): Promise<readonly MonitorEvent[]> {
    const { partition, restore, isRepeat, end } = batch;
    if (partition.revoked?.aborted) return [];
    const outbox = this.outboxOf(partition);
    if (restore) await this.outputs.recover(partition, partition.checkpointer!.restored!.progress);
    if (end) this.ended.set(partition, { ...batch, snapshot: undefined });
    // The summaries of a file that an earlier run finished are shown again, but not sent.
    const wasSent = isRepeat && finishes(batch);
    if (!wasSent) for (const event of batch.events) outbox.events.push(event);
    if (!isRepeat) for (const letter of this.outputs.deadLettersOf(batch)) outbox.deadLetters.push(letter);
    if (batch.defersCommit) return [];

    const events = wasSent ? batch.events : await this.send(batch);
    // A sink gets the summaries of all partitions in one call.
    if (finishes(batch)) this.summaries.push(events);
    if (end !== 'finish') await this.outputs.show(end === 'last' ? this.summaries.splice(0).flat() : events);
    return events;
  }

  /** Waits for the receivers, and saves what they have still not taken. */
  async end(): Promise<void> {
    await this.outputs.drain();
    for (const [partition, batch] of this.ended) if (!partition.revoked?.aborted) await this.send(batch);
    const [partition] = this.ended.keys();
    for (const { name, waiting } of this.outputs.queues.filter((queue) => queue.waiting > 0)) {
      const problem = `Could not deliver ${plural(waiting, 'alert')} to ${name}.`;
      if (!partition?.checkpointer)
        throw new Error(`${problem} With --state or --group they would be kept for the next run.`);
      partition.source?.context.log.warn(`${problem} The checkpoint keeps them for the next run.`);
    }
  }

  /** Empties a partition's outbox. If that fails and the partition is revoked, its next owner will send it. */
  private async send({ partition, progress, offset, snapshot, end }: EventBatch): Promise<MonitorEvent[]> {
    const { checkpointer, revoked, source } = partition;
    const outbox = this.outboxOf(partition);
    const [events, deadLetters] = [outbox.events.splice(0), outbox.deadLetters.splice(0)];
    const [state, hasOutput] = [snapshot && { offset, snapshot }, events.length + deadLetters.length > 0];
    const commit: Commit | undefined =
      checkpointer && ((unsent, messages) => checkpointer.save({ ...progress, ...unsent }, state, messages, hasOutput));
    try {
      await this.outputs.send(partition, { events, deadLetters }, commit);
      return events;
    } catch (error) {
      if (error instanceof TakenOver) source?.context.log.info(error.message);
      else if (end || !revoked?.aborted) throw error;
      return [];
    }
  }
}

/**
 * Saves each batch's events in its checkpoint, sends them to the outputs, and only then acknowledges it and passes it on,
 * with the events that went out. A slow output so costs time and not memory.
 * @param open Gives the outputs, when the first batch comes. Without it there are none.
 */
export function deliver(
  open?: (source: SourceInfo | undefined) => Outputs | Promise<Outputs>,
): MonoTypeOperatorFunction<EventBatch> {
  return (batches) =>
    defer(() => {
      let delivery: Delivery | undefined;
      let latest: Promise<unknown> | undefined;
      let release: (() => Promise<void>) | undefined;
      const send = async (batch: EventBatch): Promise<EventBatch> => {
        delivery ??= new Delivery((await open?.(batch.partition.source)) ?? new Outputs());
        return { ...batch, events: await delivery.take(batch) };
      };
      return batches.pipe(
        // Checkpoints are saved after the source has completed, so it must stay open.
        tap(({ partition, retainSource }) => (release ??= partition.checkpointer && retainSource?.())),
        // With nowhere to write, a synchronous source stays synchronous.
        awaitEach((batch) => ((open ?? batch.partition.checkpointer) ? (latest = send(batch)) : of(batch))),
        concatWith(defer(() => (latest = delivery?.end()) ?? EMPTY).pipe(ignoreElements())),
        finalizeAsync(() => latest?.catch(noop).then(release)),
      );
    });
}
