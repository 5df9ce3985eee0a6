import { defer, map } from 'rxjs';
import type { Partition } from '../../../connectors/partitions.js';
import type { Perform } from '../../monitor/router.js';
import { type Snapshot, takeSnapshot } from '../../state/snapshot.js';
import { awaitEach } from '../await-each.js';
import { type EventBatch, finishes, type KeyedBatch, perPartition } from '../batch.js';
import { finalizeAsync } from '../finalize-async.js';
import { readAhead } from '../read-ahead.js';
import { restoring } from '../restoring.js';
import type { RunMonitors } from '../run-monitors.js';
import { replayCalls } from './call-log.js';
import { portableOptions } from './model-modules.js';
import { unpackError } from './packed-error.js';
import { Pool } from './pool.js';
import { pushRequest } from './push-request.js';

type Key = string | null;

/** One partition's streams, each in one of the pool's threads. A thread answers in the order that it was called. */
class RemoteStreams {
  private readonly id: number;
  private readonly threadsByKey = new Map<Key, number>();

  constructor(
    private readonly pool: Pool,
    { revoked }: Partition,
  ) {
    this.id = pool.nextId();
    revoked?.addEventListener('abort', () => {
      // A thread that has died has nothing left to release.
      for (const thread of this.threads()) pool.call(thread, 'release', this.id).catch(() => {});
    });
  }

  async restore({ partition, streams = [] }: KeyedBatch): Promise<void> {
    const calls = this.byThread(streams).map(([thread, part]) => this.pool.call(thread, 'restore', this.id, part));
    const refusal = (await Promise.all(calls)).find(Boolean);
    restoring(partition, () => {
      if (refusal) throw unpackError(refusal);
    });
  }

  /** Resolves to what repeats each key's calls in this thread. */
  async run(batch: KeyedBatch): Promise<Perform> {
    const { pool, id } = this;
    const answers = this.byThread(batch.plan.groups).map(async ([thread, groups]) => {
      const keys = groups.map(({ key }) => key);
      const calls = await (finishes(batch)
        ? pool.call(thread, 'finish', id, keys)
        : pool.call(thread, 'push', id, pushRequest(batch.routed, groups)));
      return keys.map((key, place) => [key, calls[place]] as const);
    });
    const callsByKey = new Map((await Promise.all(answers)).flat());
    return ({ key }, listener) => replayCalls(callsByKey.get(key)!, key, listener);
  }

  /** Of the streams as they are after the rows sent so far. */
  async snapshot({ router: { options, rowsByKey, fullAt } }: KeyedBatch): Promise<Snapshot> {
    const keys = [...rowsByKey.keys()];
    const parts = await Promise.all(this.threads().map((thread) => this.pool.call(thread, 'store', this.id)));
    const stored = new Map(parts.flat().map((stream) => [stream.key, stream]));
    const streams = keys.map((key) => stored.get(key)!);
    return takeSnapshot(options, streams, fullAt);
  }

  private threads(): number[] {
    return [...new Set(this.threadsByKey.values())];
  }

  private byThread<Item extends { readonly key: Key }>(items: readonly Item[]): [thread: number, Item[]][] {
    const groups = new Map<number, Item[]>();
    for (const item of items) {
      let thread = this.threadsByKey.get(item.key);
      if (thread === undefined) this.threadsByKey.set(item.key, (thread = this.pool.assign()));
      if (!groups.get(thread)?.push(item)) groups.set(thread, [item]);
    }
    return [...groups];
  }
}

/**
 * Spreads the keys over up to `count` threads that start at `entry`. Each batch is sent to them as it comes, and their
 * answers are taken in order, so all that comes out is as from `runInThisThread`.
 * @param isObserved Whether the hooks have an observer, which needs the rows and the detector's statistic.
 */
export function runInThreads(count: number, entry: URL, isObserved: boolean): RunMonitors {
  return (_, given) => (source) =>
    defer(() => {
      const pool = new Pool(count, entry, { options: portableOptions(given), isObserved });
      const streamsOf = perPartition((partition) => new RemoteStreams(pool, partition));
      return source.pipe(
        readAhead(),
        map((batch) => {
          pool.check();
          const streams = streamsOf(batch.partition);
          const answers = Promise.all([
            batch.streams && streams.restore(batch),
            streams.run(batch),
            batch.savesMonitors ? streams.snapshot(batch) : undefined,
          ]);
          // A failure is thrown in the batch's turn, which may never come.
          answers.catch(() => {});
          return { ...batch, answers };
        }),
        awaitEach(async ({ answers, ...batch }): Promise<EventBatch> => {
          const [{ router, plan }, [, perform, snapshot]] = [batch, await answers];
          const events = finishes(batch) ? router.mergeEnd(plan, perform) : router.merge(plan, perform);
          return { ...batch, events: [...events, ...batch.events], snapshot };
        }),
        finalizeAsync(() => pool.close()),
      );
    });
}
