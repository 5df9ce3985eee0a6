import { concatMap, type MonoTypeOperatorFunction, tap } from 'rxjs';
import type { Partition, Source } from '../../connectors/partitions.js';
import type { Outputs } from '../../connectors/sinks/outputs.js';
import type { Dashboard, Status } from '../dashboard/index.js';
import { InputError } from '../errors.js';
import type { MonitorHooks } from '../monitor/router.js';
import { sum } from '../numerics/statistics.js';
import { type EventBatch, finishes } from '../pipeline/batch.js';
import { isSuspended } from '../pipeline/end.js';
import { plural } from '../records/format.js';
import type { Log } from './log.js';
import { NoticeLog } from './notice-log.js';

/**
 * What the command counts and tells of a run. Counts are since this process started. Rows that are read again after a
 * restore count again, and their events do not.
 */
export class RunLog {
  private readonly notices: NoticeLog;
  private readonly counts = { rows: 0, changes: 0, lastCheckpointAt: undefined as number | undefined };
  private hasSavedAtEnd = false;
  private outputs: Outputs | undefined;
  private dashboard: Dashboard | undefined;

  constructor(
    private readonly source: Source,
    private readonly log: Log,
    keyColumn: string | undefined,
  ) {
    this.notices = new NoticeLog(log, source.name, keyColumn);
  }

  /** The dashboard asks for the status from before these exist. */
  attach(outputs: Outputs, dashboard: Dashboard | undefined): void {
    [this.outputs, this.dashboard] = [outputs, dashboard];
  }

  status(): Status & { readonly rows: number; readonly changes: number } {
    const { isReady, lag } = this.source;
    const queues = this.outputs?.queues ?? [];
    const sinkFailures = sum(queues.map(({ failures }) => failures));
    return { ...this.counts, isReady, lag, sinkFailures, undeliveredAlerts: sum(queues.map(({ waiting }) => waiting)) };
  }

  readonly hooksFor = ({ index, isOneOfSeveral, name }: Partition): MonitorHooks => {
    const label = isOneOfSeveral ? index : undefined;
    return {
      observer: this.dashboard?.observerFor(label),
      onNotice: (notice) => {
        this.dashboard?.notice(notice, label);
        this.notices.take(notice, name);
      },
    };
  };

  count(): MonoTypeOperatorFunction<EventBatch> {
    return tap((batch) => {
      this.counts.rows += batch.table.length;
      if (batch.isRepeat && finishes(batch)) return;
      this.counts.changes += batch.events.filter((event) => event.type === 'alert' && event.kind === 'change').length;
    });
  }

  /** An input that was read to its end gets no summaries if too little of it was usable to stand by them. */
  refuseUnusableInput(): MonoTypeOperatorFunction<EventBatch> {
    const summaries: EventBatch[] = [];
    return concatMap((batch) => {
      if (!finishes(batch)) return [batch];
      summaries.push(batch);
      if (batch.end !== 'last') return [];
      const [{ name, follow, context }, { rows }] = [this.source, this.counts];
      if (!context.signal.aborted) {
        if (sum([...batch.router.rowsByKey.values()]) === 0) throw new InputError(`${name} has no rows.`);
        this.notices.refuseIfMostlyBad(rows);
      } else if (!follow) this.log.warn(`Interrupted after ${plural(rows, 'row')}.`);
      this.notices.reportTotals(rows);
      return summaries;
    });
  }

  readonly noteDelivery = ({ snapshot, partition, end }: EventBatch): void => {
    if (!snapshot || partition.revoked?.aborted) return;
    this.counts.lastCheckpointAt = Date.now();
    this.hasSavedAtEnd = end === 'save';
  };

  end(): void {
    if (!isSuspended({ source: this.source })) return;
    this.notices.reportTotals(this.counts.rows);
    if (this.hasSavedAtEnd) this.log.info(`Stopped after ${plural(this.counts.rows, 'row')}, and saved a checkpoint.`);
  }
}
