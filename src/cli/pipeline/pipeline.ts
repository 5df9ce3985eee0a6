import type { Feed, Lane, Partition } from '../../../connectors/feeds/feed.js';
import type { StateFolder } from '../../../connectors/state/folder.js';
import type { Dashboard } from '../../dashboard/index.js';
import { TakenOver } from '../../../connectors/state/store.js';
import { InputError } from '../../errors.js';
import type { MonitorEvent } from '../../monitor/events.js';
import { formatCount, plural } from '../display/format.js';
import type { Log } from '../log.js';
import { NoticeLog } from '../notice-log.js';
import type { Settings } from '../settings.js';
import { Checkpointer } from './checkpointer.js';
import { MonitorLane } from './lane.js';
import type { Monitors, OpenMonitors } from './monitors.js';
import type { Outputs } from './outputs.js';

/** Counts are since this process started. Rows that are read again after a restore count again; their events do not. */
export interface Counters {
  readonly rows: number;
  readonly skippedRows: number;
  readonly changes: number;
  /** The messages not yet read, by Kafka partition. */
  readonly lag: ReadonlyMap<number, number>;
  /** HTTP requests that failed. */
  readonly sinkFailures: number;
  readonly undeliveredAlerts: number;
  readonly droppedAlerts: number;
  /** When any monitors were last saved, in milliseconds since 1970. */
  readonly lastCheckpointAt: number | undefined;
  readonly isReady: boolean;
}

export interface PipelineParts {
  readonly feed: Feed;
  readonly openMonitors: OpenMonitors;
  readonly outputs: Outputs;
  readonly folder: StateFolder | undefined;
  readonly dashboard: Dashboard | undefined;
  readonly settings: Settings;
  readonly follow: boolean;
  readonly log: Log;
  readonly signal: AbortSignal;
}

/** Gives each partition of a feed its monitors, and sees the stream to its end. */
export class Pipeline {
  private readonly lanes = new Map<number, { lane: MonitorLane; monitors: Monitors }>();
  private readonly notices: NoticeLog;
  private readonly tally = { rows: 0, skippedRows: 0, changes: 0, lastCheckpointAt: undefined as number | undefined };
  private readonly keepsCheckpoints: boolean;

  constructor(private readonly parts: PipelineParts) {
    this.notices = new NoticeLog(parts.log, parts.feed.name, parts.settings.monitor.key);
    this.keepsCheckpoints = parts.folder !== undefined || parts.feed.cluster !== undefined;
  }

  counters(): Counters {
    const { feed, outputs } = this.parts;
    const total = (field: 'failures' | 'waiting' | 'dropped'): number =>
      outputs.couriers.reduce((sum, courier) => sum + courier[field], 0);
    return {
      ...this.tally,
      lag: feed.lag,
      sinkFailures: total('failures'),
      undeliveredAlerts: total('waiting'),
      droppedAlerts: total('dropped'),
      isReady: feed.isReady,
    };
  }

  /** Resolves at the end of the data, or on an interruption. */
  read(): Promise<void> {
    return this.parts.feed.run((partition) => this.openLane(partition));
  }

  /** Saves the monitors. The summaries follow, unless a later run is to go on with the stream. */
  async end(): Promise<void> {
    const { outputs, log, signal, follow } = this.parts;
    const read = plural(this.tally.rows, 'row');
    await this.forEachLane((lane) => lane.checkpoint());
    if (this.keepsCheckpoints && (signal.aborted || follow)) {
      this.notices.reportTotals(this.tally.rows);
      if (this.lanes.size > 0) log.info(`Stopped after ${read}, and saved a checkpoint.`);
    } else {
      if (signal.aborted && !follow) log.warn(`Interrupted after ${read}.`);
      await this.finish();
    }

    await outputs.drain();
    await this.forEachLane((lane) => lane.settle());
    for (const { name, waiting } of outputs.couriers.filter((courier) => courier.waiting > 0)) {
      const problem = `Could not deliver ${plural(waiting, 'alert')} to ${name}.`;
      if (!this.keepsCheckpoints)
        throw new Error(`${problem} With --state or --group they would be kept for the next run.`);
      log.warn(`${problem} The checkpoint keeps them for the next run.`);
    }
  }

  private async forEachLane(action: (lane: MonitorLane) => Promise<void>): Promise<void> {
    for (const { lane } of this.lanes.values()) {
      await action(lane).catch((error: unknown) => {
        if (!(error instanceof TakenOver)) throw error;
        this.parts.log.info(error.message);
        lane.abandon();
      });
    }
  }

  /** An input that was read to its end gets no summary if too little of it was usable to stand by one. */
  private async finish(): Promise<void> {
    const { feed, outputs, signal } = this.parts;
    const all = [...this.lanes.values()];
    const used = all.filter(({ lane }) => lane.hasRows);
    if (used.length === 0 && !signal.aborted) throw new InputError(`${feed.name} has no rows.`);
    const jobs = (used.length > 0 ? used : all.slice(0, 1)).map(({ lane, monitors }) => ({
      lane,
      job: monitors.finish(),
    }));
    for (const { job } of jobs) await job.done;
    const endings = jobs.map(({ lane, job }) => ({ lane, events: job.collect() }));
    if (!signal.aborted) this.notices.refuseIfMostlyBad(this.tally.rows);
    this.notices.reportTotals(this.tally.rows);
    const shown: MonitorEvent[][] = [];
    for (const { lane, events } of endings) shown.push(await lane.finish(events));
    await outputs.show(shown.flat());
  }

  private async openLane(partition: Partition): Promise<Lane> {
    const { openMonitors, outputs, folder, dashboard, settings, follow, log } = this.parts;
    const { tally } = this;
    const label = partition.isOneOfSeveral ? partition.index : undefined;
    const monitors = openMonitors({
      observer: dashboard?.observerFor(label),
      onNotice: (notice) => {
        if (notice.type === 'bad-row') tally.skippedRows++;
        dashboard?.notice(notice, label);
        this.notices.take(notice, partition.name);
      },
    });
    const store = partition.store ?? folder?.storeFor(partition.index);
    const checkpointer =
      store &&
      new Checkpointer(store, partition, settings.checkpointEvery, () => (tally.lastCheckpointAt = Date.now()));
    await checkpointer?.restore(monitors);
    if (checkpointer?.restored) {
      const { progress, offset } = checkpointer.restored;
      log.info(`Resuming ${partition.name} from its checkpoint, at offset ${formatCount(offset)}.`);
      await outputs.recover(partition.index, progress);
    } else if (store) log.info(`Starting ${partition.name} afresh: ${store.name} has no checkpoint yet.`);

    const lane = new MonitorLane({
      partition,
      monitors,
      outputs,
      checkpointer,
      silentAfter: follow ? settings.silentAfter : undefined,
      keepsDeadLetters: settings.deadLetter !== undefined,
      count(rows, events) {
        tally.rows += rows;
        tally.changes += events.filter((event) => event.type === 'alert' && event.kind === 'change').length;
      },
      onAbandon: () => this.lanes.delete(partition.index),
    });
    this.lanes.set(partition.index, { lane, monitors });
    return lane;
  }
}
