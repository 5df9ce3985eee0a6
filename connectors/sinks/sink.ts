import type { MonitorEvent } from '../../src/monitor/events.js';

/** Somewhere that events go. */
export interface Sink {
  /** Resolves once the events are taken. The source waits for that, so a slow sink costs time and not memory. */
  write(events: readonly MonitorEvent[]): Promise<void>;
  close(): Promise<void>;
}

export interface SinkType {
  accepts(destination: string): boolean;
  open(destination: string): Promise<Sink>;
}
