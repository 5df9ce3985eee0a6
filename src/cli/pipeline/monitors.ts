import type { MonitorEvent } from '../../monitor/events.js';
import { Monitor, type MonitorHooks } from '../../monitor/monitor.js';
import type { MonitorOptions } from '../../monitor/options.js';
import type { Snapshot } from '../../state/snapshot.js';
import type { Table } from '../../records/table.js';

/** Work that has been handed over. */
export interface Job {
  /** Absent if there is nothing to wait for. */
  readonly done?: Promise<unknown>;
  /** Calls the hooks, and returns the events or throws, as a `Monitor` would. Jobs are collected in order. */
  collect(): MonitorEvent[];
}

/** The monitors of one partition, in this thread or in others. */
export interface Monitors {
  /** Whether jobs take their time, while this thread goes on. */
  readonly areElsewhere: boolean;
  push(table: Table): Job;
  /** Nothing can be saved afterwards. */
  finish(): Job;
  /** Every job must have been collected. */
  snapshot(): Promise<Snapshot>;
  restore(snapshot: Snapshot): Promise<void>;
  /** These two count the rows that were pushed, collected or not. */
  rowsByKey(): ReadonlyMap<string | null, number>;
  rowsWanted(): number;
  /** Throws if the monitors have been lost. */
  check(): void;
  release(): void;
}

export type OpenMonitors = (hooks: MonitorHooks) => Monitors;

/** A plain `Monitor`, which does a job when it is collected. */
export function openLocalMonitors(options: MonitorOptions, hooks: MonitorHooks): Monitors {
  const monitor = new Monitor(options, hooks);
  return {
    areElsewhere: false,
    push: (table) => ({ collect: () => monitor.pushTable(table) }),
    finish: () => ({ collect: () => monitor.finishAndRelease() }),
    snapshot: () => Promise.resolve(monitor.snapshot()),
    restore: (snapshot) => Promise.resolve(void monitor.restore(snapshot)),
    rowsByKey: () => monitor.rowsByKey(),
    rowsWanted: () => monitor.rowsWanted(),
    check() {},
    release() {},
  };
}
