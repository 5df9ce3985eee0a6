import type { Context } from '../../connectors/context.js';
import type { SourceOptions } from '../../connectors/partitions.js';
import type { Host } from './host.js';
import type { Log } from './log.js';
import type { Settings } from './settings.js';

export function contextFor({ kafka }: Settings, host: Host, log: Log): Context {
  return { kafka, environment: host.env, log, signal: host.interruption() };
}

export function sourceOptionsFor(settings: Settings, follow: boolean, host: Host, log: Log): SourceOptions {
  const context = contextFor(settings, host, log);
  return { ...settings, context, follow, layout: settings.monitor, standardInput: () => host.stdin };
}
