import { defer, map, type MonoTypeOperatorFunction } from 'rxjs';
import type { Progress, SentAlert } from '../../connectors/state/checkpoint.js';
import type { Checkpointer } from '../../connectors/state/checkpointer.js';
import type { AlertEvent, ChangeAlert, MonitorEvent, OutlierAlert } from '../monitor/events.js';
import { type EventBatch, finishes, perPartition } from './batch.js';

/** The release that stored version 1 reported a change no sooner than this many rows after its first. */
const CHANGE_DELAY = 19;
/** It reported outliers no sooner than this many rows after their last, or else this many after their first. */
const [OUTLIER_DELAY, LONGEST_BURST] = [5, 44];
/** Two detectors' first rows for one event may differ by this much. That release took such starts for one change. */
const START_TOLERANCE = 10;
/** More rows than a stream retains, so no later alert can start as far back. */
const FORGOTTEN_AFTER = 10_000;

/** The other kinds of alert come at the same rows in every release. */
function isFromDetector(event: Partial<MonitorEvent> | null): event is ChangeAlert | OutlierAlert {
  return event?.type === 'alert' && (event.kind === 'change' || event.kind === 'outlier');
}

function mayHaveBeenSent(alert: ChangeAlert | OutlierAlert, lastRow: number): boolean {
  if (alert.kind === 'change') return lastRow - alert.startRow >= CHANGE_DELAY;
  return lastRow - alert.endRow >= OUTLIER_DELAY || lastRow - alert.startRow >= LONGEST_BURST;
}

/** The alerts that a checkpoint lists as on their way out. Every line of an output is a JSON value. */
function alertsListedIn({ unwritten, undelivered }: Progress): SentAlert[] {
  const lines = Object.values(unwritten).flatMap(({ entries }) => entries);
  const events = [...lines.map(({ text }) => JSON.parse(text) as AlertEvent), ...Object.values(undelivered).flat()];
  return events.filter(isFromDetector).map(({ key, kind, startRow }) => ({ key, kind, startRow }));
}

/** One partition's alerts across an upgrade. */
class Upgrade {
  /** Whether the rows that the earlier release had delivered are still being read again. */
  private isCatchingUp: boolean;
  private readonly raised: (ChangeAlert | OutlierAlert)[] = [];
  private readonly rowsByKey = new Map<string | null, number>();
  private readonly sentByKey = new Map<string | null, SentAlert[]>();

  constructor({ progress, offset, version }: NonNullable<Checkpointer['restored']>) {
    this.isCatchingUp = version === 1 && offset < progress.delivered;
    for (const alert of progress.sentBeforeUpgrade ?? (version === 1 ? alertsListedIn(progress) : [])) {
      if (!this.sentByKey.get(alert.key)?.push(alert)) this.sentByKey.set(alert.key, [alert]);
    }
  }

  /** What every checkpoint must keep, for as long as a repeat could come. */
  get sent(): SentAlert[] | undefined {
    return this.sentByKey.size > 0 ? [...this.sentByKey.values()].flat() : undefined;
  }

  /** Collects the alerts of repeated rows. On catching up, returns those that the earlier release cannot have sent. */
  unsent({ isRepeat, events, plan, table, offset, progress }: EventBatch): AlertEvent[] {
    if (!this.isCatchingUp) return [];
    if (isRepeat) {
      for (const event of events) if (isFromDetector(event)) this.raised.push(event);
      for (const { key, firstRow, positions } of plan.groups)
        this.rowsByKey.set(key, firstRow + (positions ?? table).length);
    }
    if (offset < progress.delivered) return [];
    this.isCatchingUp = false;
    return this.raised.splice(0).filter((alert) => !mayHaveBeenSent(alert, (this.rowsByKey.get(alert.key) ?? 0) - 1));
  }

  /** The events, less the alerts that repeat one known to have been sent. They must be given in order. */
  withoutRepeats(events: readonly MonitorEvent[]): readonly MonitorEvent[] {
    if (this.sentByKey.size === 0) return events;
    return events.filter((event) => {
      const sent = this.sentByKey.get(event.key) ?? [];
      if (event.type === 'evidence' && sent.every(({ startRow }) => event.rows - startRow > FORGOTTEN_AFTER))
        this.sentByKey.delete(event.key);
      if (!isFromDetector(event)) return true;
      return !sent.some(
        ({ kind, startRow }) => kind === event.kind && Math.abs(startRow - event.startRow) <= START_TOLERANCE,
      );
    });
  }
}

/**
 * Drops the events of rows that are read again after a crash. Repeated summaries stay, to be shown but not sent.
 *
 * That is right only if the same detector raised those events, and monitors of snapshot version 1 had another. So an
 * alert from their rows is sent after all if the earlier release was too slow to have sent it, and any alert is dropped
 * if it repeats one known to have been sent.
 */
export function dropRepeats(): MonoTypeOperatorFunction<EventBatch> {
  return (source) =>
    defer(() => {
      const upgradeOf = perPartition(({ checkpointer }) => new Upgrade(checkpointer!.restored!));
      return source.pipe(
        map((batch) => {
          if (!batch.partition.checkpointer?.restored) return batch;
          const upgrade = upgradeOf(batch.partition);
          const own = batch.isRepeat && !finishes(batch) ? [] : batch.events;
          const events = upgrade.withoutRepeats([...upgrade.unsent(batch), ...own]);
          return { ...batch, events, progress: { ...batch.progress, sentBeforeUpgrade: upgrade.sent } };
        }),
      );
    });
}
