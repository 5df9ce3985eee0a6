import { defer, map, type OperatorFunction } from 'rxjs';
import type { MonitorOptions, ResolvedOptions } from '../monitor/options.js';
import { Streams } from '../monitor/streams.js';
import { reviveStream, storeStream, takeSnapshot } from '../state/snapshot.js';
import { type EventBatch, finishes, type KeyedBatch, perPartition } from './batch.js';
import { restoring } from './restoring.js';

/** Makes the operator in which each key scores, detects and learns. `given` is the options as the user wrote them. */
export type RunMonitors = (options: ResolvedOptions, given: MonitorOptions) => OperatorFunction<KeyedBatch, EventBatch>;

/** Runs every key's monitor at once, in this thread. */
export const runInThisThread: RunMonitors = (options, given) => (source) =>
  defer(() => {
    const streamsOf = perPartition(() => new Streams(options, given.models));
    return source.pipe(
      map((batch) => {
        const { partition, router, plan, routed, streams: stored, savesMonitors } = batch;
        const streams = streamsOf(partition);
        if (stored) streams.replace(restoring(partition, () => stored.map((each) => reviveStream(each, options))));
        const events = finishes(batch)
          ? router.mergeEnd(plan, ({ key }, listener) => streams.finish(key, listener, true))
          : router.merge(plan, (group, listener) => streams.pushGroup(group, routed, listener));
        const saved = savesMonitors && Array.from(streams.byKey.values(), (stream) => storeStream(stream, options));
        const snapshot = saved ? takeSnapshot(options, saved, router.fullAt) : undefined;
        return { ...batch, events: [...events, ...batch.events], snapshot };
      }),
    );
  });
