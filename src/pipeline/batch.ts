// A batch, as each stage of the pipeline adds to it.
import type { Partition, SourceBatch } from '../../connectors/partitions.js';
import type { Progress } from '../../connectors/state/checkpoint.js';
import type { MonitorEvent } from '../monitor/events.js';
import type { Plan, Router } from '../monitor/router.js';
import type { Table } from '../records/table.js';
import type { Snapshot, UnreadStream } from '../state/snapshot.js';
import type { Acknowledged } from './acknowledgement.js';

/** Decoded rows of one partition. An empty one marks a position, or the passing of time. */
export interface Batch extends SourceBatch, Acknowledged {
  readonly table: Table;
  /** Keeps a source that would close itself open, until the function returned is called. */
  readonly retainSource?: () => () => Promise<void>;
  /** After all rows: `save` checkpoints the partition, `finish` gives its summaries, and `last` is the final `finish`. */
  readonly end?: 'save' | 'finish' | 'last';
}

export interface TrackedBatch extends Batch {
  /** The monitors have now had the rows before this offset. */
  readonly offset: number;
  readonly progress: Pick<Progress, 'delivered' | 'bookmark' | 'isFinished' | 'silent' | 'sentBeforeUpgrade'>;
  /** Whether an earlier run has sent its events. */
  readonly isRepeat: boolean;
  /** Whether the monitors are to be saved as they are after it. */
  readonly savesMonitors?: boolean;
}

export interface KeyedBatch extends TrackedBatch {
  readonly router: Router;
  /** Each key's rows in `routed`, which is the table with the rows that lack a key marked as faulty. */
  readonly plan: Plan;
  readonly routed: Table;
  /** The streams of `restore`, to be read where they will run. */
  readonly streams?: readonly UnreadStream[];
  /** Alerts that come from the pipeline, and not from the monitors. */
  readonly events: readonly MonitorEvent[];
}

/** The monitors' events are now in `events`, ahead of the pipeline's own. */
export interface EventBatch extends KeyedBatch {
  readonly snapshot?: Snapshot;
}

export function finishes({ end }: Pick<Batch, 'end'>): boolean {
  return end === 'finish' || end === 'last';
}

/** An operator's state for each partition, made on first use. It goes when the partition does. */
export function perPartition<State extends object>(
  create: (partition: Partition) => State,
): (partition: Partition) => State {
  const states = new WeakMap<Partition, State>();
  return (partition) => {
    if (!states.has(partition)) states.set(partition, create(partition));
    return states.get(partition)!;
  };
}
