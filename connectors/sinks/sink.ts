import type { MonitorEvent } from '../../src/monitor/events.js';

/** Somewhere in this process that events go, such as the screen. It keeps nothing across a restart. */
export interface Sink {
  /** Resolves once the events are taken. The source waits for that, so a slow sink costs time and not memory. */
  write(events: readonly MonitorEvent[]): Promise<void>;
  close?(): Promise<void>;
}
