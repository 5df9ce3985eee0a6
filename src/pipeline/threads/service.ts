import { parseOptions } from '../../monitor/options.js';
import { Streams } from '../../monitor/streams.js';
import { reviveStream, storeStream } from '../../state/snapshot.js';
import { recordCalls } from './call-log.js';
import { importOptions } from './model-modules.js';
import { packError } from './packed-error.js';
import { unpackRows } from './packed-table.js';
import type { Service, ThreadOptions } from './protocol.js';

/** The work of one thread. */
export async function openService({ options: portable, isObserved }: ThreadOptions): Promise<Service> {
  const options = parseOptions(await importOptions(portable));
  // Only notices show the specifications, and the main thread has its own to put in them.
  const specifications = options.models && [];
  const monitors = new Map<number, Streams>();
  const streamsOf = (monitor: number): Streams => {
    if (!monitors.has(monitor)) monitors.set(monitor, new Streams(options, specifications));
    return monitors.get(monitor)!;
  };

  return {
    push(monitor, { keys, edges, positions, overflowAt, rows }) {
      const streams = streamsOf(monitor);
      return recordCalls(
        keys.length,
        (task, listener) => {
          const group = { key: keys[task], overflowAt: keys[task] === null ? overflowAt : -1 };
          return streams.push(group, unpackRows(rows, positions.subarray(edges[task], edges[task + 1])), listener);
        },
        isObserved,
      );
    },
    finish: (monitor, keys) =>
      recordCalls(keys.length, (task, listener) => streamsOf(monitor).finish(keys[task], listener, true), isObserved),
    store: (monitor) => Array.from(streamsOf(monitor).byKey.values(), (stream) => storeStream(stream, options)),
    restore(monitor, streams) {
      try {
        streamsOf(monitor).replace(streams.map((stream) => reviveStream(stream, options)));
        return null;
      } catch (error) {
        return packError(error);
      }
    },
    release: (monitor) => void monitors.delete(monitor),
  };
}
