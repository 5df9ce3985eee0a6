import type { Context } from '../../connectors/context.js';
import type { FeedOptions } from '../../connectors/feeds/feed.js';
import type { Host } from './host.js';
import type { Log } from './log.js';
import type { Settings } from './settings.js';

export function contextFor({ kafka }: Settings, host: Host, log: Log, signal: AbortSignal): Context {
  return { kafka, environment: host.env, log, signal };
}

/** How to read a source, without checkpoints. */
export function feedOptionsFor(settings: Settings, follow: boolean, context: Context, host: Host): FeedOptions {
  const { from, schemaRegistry, allowGap, decimal, dateOrder, monitor } = settings;
  return {
    ...context,
    follow,
    from,
    schemaRegistry,
    allowGap,
    notation: { decimal, dateOrder },
    namedColumns: [monitor.key, monitor.time, ...(monitor.columns ?? [])],
    standardInput: () => host.stdin,
  };
}
