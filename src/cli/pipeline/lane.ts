import type { Bookmark } from '../../../connectors/feeds/bookmark.js';
import type { Lane, Partition, Piece, Resumption } from '../../../connectors/feeds/feed.js';
import type { Entry } from '../../../connectors/sinks/journal.js';
import { absenceAlert, type MonitorEvent } from '../../monitor/events.js';
import { sliceTable } from '../../records/tables.js';
import type { Checkpointer } from './checkpointer.js';
import { deadLettersOf } from './dead-letters.js';
import type { Job, Monitors } from './monitors.js';
import type { Commit, Outputs } from './outputs.js';
import { Silence } from './silence.js';
import { Upgrade } from './upgrade.js';

export interface LaneParts {
  readonly partition: Partition;
  readonly monitors: Monitors;
  readonly outputs: Outputs;
  readonly checkpointer: Checkpointer | undefined;
  readonly silentAfter: number | undefined;
  readonly keepsDeadLetters: boolean;
  /** Told of the rows that were read, and of the events that went out. */
  readonly count: (rows: number, events: readonly MonitorEvent[]) => void;
  readonly onAbandon: () => void;
}

/**
 * The monitors of one partition, between its feed and the outputs.
 *
 * Saving the monitors for every event would be slow. So they are saved now and then, and only the offset reached is
 * saved with each event. After a crash the rows in between are read again; since they give the same events as before,
 * dropping those leaves each event sent exactly once. Monitors that an earlier release saved may give other alerts,
 * which `Upgrade` sees to.
 *
 * Monitors in other threads answer later. Then the lane's position runs ahead with the source, and each sending waits
 * in the backlog, behind the rows that it covers, with the position as it was when it was asked for.
 */
export class MonitorLane implements Lane {
  readonly resumption: Resumption | undefined;
  /** The monitor has had the rows before this offset. */
  private offset: number;
  private delivered: number;
  private bookmark: Bookmark | undefined;
  private isFinished: boolean;
  private readonly events: MonitorEvent[] = [];
  private readonly deadLetters: Entry[][] = [];
  private readonly silence: Silence | undefined;
  private readonly upgrade: Upgrade | undefined;
  private sending = Promise.resolve();

  constructor(private readonly parts: LaneParts) {
    const { progress, offset = 0, version } = parts.checkpointer?.restored ?? {};
    this.offset = offset;
    this.delivered = progress?.delivered ?? 0;
    this.bookmark = progress?.bookmark;
    this.isFinished = progress?.isFinished ?? false;
    this.resumption = progress && { offset, delivered: this.delivered, bookmark: this.bookmark };
    this.silence = parts.silentAfter === undefined ? undefined : new Silence(parts.silentAfter, progress?.silent);
    this.upgrade = progress && new Upgrade(progress, offset, version === 1);
    // Monitors of version 1 are replaced along with the first events of this release, so that a checkpoint that still
    // has them also has the earlier release's delivered offset.
    if (version === 1) parts.checkpointer?.hurry();
  }

  get hasRows(): boolean {
    return this.parts.monitors.rowsByKey().size > 0;
  }

  rowsWanted(): number {
    return this.parts.monitors.rowsWanted();
  }

  startAt(offset: number, bookmark?: Bookmark): Promise<void> {
    [this.offset, this.delivered, this.bookmark] = [offset, offset, bookmark];
    this.endCatchUp();
    return this.checkpoint();
  }

  push(piece: Piece): void {
    const { monitors, partition, checkpointer, keepsDeadLetters } = this.parts;
    const { table, offsetOf, next, bookmark } = piece;
    let repeated = 0;
    while (repeated < table.length && offsetOf(repeated) < this.delivered) repeated++;
    const width = table.names.length;
    if (repeated > 0) this.collect(monitors.push(sliceTable(table, 0, repeated)), repeated, width, false);
    if (next >= this.delivered) this.endCatchUp();
    if (repeated < table.length) {
      this.collect(monitors.push(sliceTable(table, repeated)), table.length - repeated, width, true);
      if (keepsDeadLetters) this.deadLetters.push(deadLettersOf(piece, repeated, partition));
      this.isFinished = false;
    }
    this.offset = next;
    if (next <= this.delivered) return;
    // A file that has been rotated away cannot be read again.
    if (bookmark?.firstOffset !== this.bookmark?.firstOffset) checkpointer?.hurry();
    [this.delivered, this.bookmark] = [next, bookmark];
  }

  flush(): Promise<void> {
    const { monitors, checkpointer } = this.parts;
    monitors.check();
    const silent = this.silence?.look(monitors.rowsByKey(), performance.now()) ?? [];
    const alerts = silent.map(([key, rows]) => absenceAlert('silent', key, rows));
    return this.sendAndShow(alerts, checkpointer?.isDue(this.offset) ?? false);
  }

  /** Flushes, and saves the monitors. It leaves nothing in the backlog. */
  checkpoint(): Promise<void> {
    return this.sendAndShow([], true);
  }

  /**
   * Ends the stream, and returns its last events for the caller to show. The checkpoint keeps the monitors as they were
   * before, so a later run can go on from there if the stream has grown.
   */
  async finish(events: readonly MonitorEvent[]): Promise<MonitorEvent[]> {
    this.take(events);
    if (this.isFinished) return this.events.splice(0);
    this.isFinished = true;
    return this.prepareSending(false)();
  }

  /** Puts on record that the last lines were written and which alerts are still waiting, if that has changed. */
  async settle(): Promise<void> {
    await this.prepareSending(false)();
  }

  abandon(): void {
    for (const courier of this.parts.outputs.couriers) courier.forget(this.parts.partition.index);
    this.parts.monitors.release();
    this.parts.onAbandon();
  }

  private collect(job: Job, rows: number, width: number, isNews: boolean): void {
    const upgrade = this.upgrade?.isCatchingUp ? this.upgrade : undefined;
    const step = (): void => {
      const events = job.collect();
      if (isNews) this.take(events);
      else upgrade?.collect(events);
      this.parts.count(rows, []);
    };
    const { done } = job;
    if (done) this.parts.partition.backlog.addPiece(rows * width, () => done.then(step));
    else step();
  }

  /** Once the rows that an earlier release delivered have all been pushed again, takes the alerts that it did not send. */
  private endCatchUp(): void {
    const { upgrade } = this;
    const { monitors, partition } = this.parts;
    if (!upgrade?.isCatchingUp) return;
    upgrade.isCatchingUp = false;
    const rowsByKey = new Map(monitors.rowsByKey());
    const step = (): void => this.take(upgrade.takeUnsent(rowsByKey));
    if (monitors.areElsewhere) partition.backlog.add(step);
    else step();
  }

  private take(events: readonly MonitorEvent[]): void {
    const { index: partition, isOneOfSeveral } = this.parts.partition;
    for (const event of this.upgrade?.withoutRepeats(events) ?? events) {
      if (!isOneOfSeveral) this.events.push(event);
      else if (event.type === 'alert') this.events.push({ ...event, id: `${partition}/${event.id}`, partition });
      else this.events.push({ ...event, partition });
    }
  }

  private async sendAndShow(alerts: readonly MonitorEvent[], isSaveWanted: boolean): Promise<void> {
    const { monitors, outputs, partition } = this.parts;
    // Monitors saved part of the way through an upgrade would not raise again the alerts that it has collected.
    const savesMonitors = isSaveWanted && !this.upgrade?.isCatchingUp;
    const send = this.prepareSending(savesMonitors);
    const step = async (): Promise<void> => {
      this.take(alerts);
      await outputs.show(await send());
    };
    if (!monitors.areElsewhere) return step();
    partition.backlog.add(step);
    // The monitors must get no more rows until they have been saved.
    if (isSaveWanted) await partition.backlog.drain();
  }

  /** Notes the position now. The function returned sends the events up to it, once they have been collected. */
  private prepareSending(savesMonitors: boolean): () => Promise<MonitorEvent[]> {
    const { partition, monitors, outputs, checkpointer, count } = this.parts;
    const deadLetters = this.deadLetters.splice(0).flat();
    const { offset, delivered, bookmark, isFinished } = this;
    const position = { delivered, bookmark, isFinished, silent: (checkpointer && this.silence?.reported) ?? [] };
    return async () => {
      const events = this.events.splice(0);
      const commit: Commit | undefined =
        checkpointer &&
        (async (owed, messages) => {
          const state = savesMonitors ? { offset, snapshot: await monitors.snapshot() } : undefined;
          const progress = { ...position, ...owed, sentBeforeUpgrade: this.upgrade?.sent };
          await checkpointer.save(progress, state, messages, events.length + deadLetters.length > 0);
        });
      // One failure fails every later send, since a checkpoint after it would pass over the events that it lost.
      await (this.sending = this.sending.then(() => outputs.send(partition.index, { events, deadLetters }, commit)));
      count(0, events);
      return events;
    };
  }
}
