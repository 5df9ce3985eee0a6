import type { AlertEvent, MonitorEvent } from '../../monitor/events.js';
import type { Notice } from '../../monitor/notices.js';
import type { ObservedRows, Observer } from '../../monitor/observer.js';
import { matchesSearch } from '../view.js';
import { StreamHistory } from './stream-history.js';

export interface Limits {
  /** Over this, every stream's history becomes coarser. */
  readonly bytes: number;
  /** Further streams count in the totals only. */
  readonly streams: number;
}

const LIMITS: Limits = { bytes: 64 * 2 ** 20, streams: 20_000 };
const MOST_BUCKETS = 16_384;
const FEWEST_BUCKETS = 16;
const CELLS_BETWEEN_SIZE_CHECKS = 100_000;
export const MOST_RECENT_ALERTS = 1000;

/** What the monitors of one process have seen, in bounded memory. Totals count from the start of the process. */
export class History {
  /** In order of appearance. */
  readonly streams: StreamHistory[] = [];
  /** Oldest first. */
  readonly recentAlerts: AlertEvent[] = [];
  readonly alerts: Record<AlertEvent['kind'], number> = { change: 0, outlier: 0, 'data-quality': 0, leader: 0 };
  alertCount = 0;
  /** A key's rows count once there are enough to settle its columns. Until then, only the skipped ones do. */
  rows = 0;
  skipped = 0;
  overflowed = false;
  ended = false;
  lastRowTime = Date.now();
  readonly #partitions = new Map<number | undefined, Map<string | null, StreamHistory>>();
  #capacity = MOST_BUCKETS;
  #cellsSinceSizeCheck = 0;

  constructor(private readonly limits = LIMITS) {}

  get bytes(): number {
    return this.streams.reduce((total, { bytes }) => total + bytes, 0);
  }

  observerFor(partition?: number): Observer {
    return {
      rows: (key, rows) => this.#addRows(this.#stream(key, partition), rows),
      statistic: (key, row, statistic) => this.#stream(key, partition)?.addStatistic(row, statistic),
      alert: (alert, around) => this.#stream(alert.key, partition)?.alerts.add(alert, around),
    };
  }

  addNotice(notice: Notice, partition?: number): void {
    if (notice.type !== 'bad-row') return;
    this.skipped++;
    this.lastRowTime = Date.now();
    const stream = this.#stream(notice.key, partition);
    if (!stream) return;
    stream.end = Math.max(stream.end, notice.row + 1);
    if (stream.rows) return;
    stream.countedEarly++;
    this.rows++;
  }

  addEvent(event: MonitorEvent): void {
    const stream = this.#stream(event.key, event.partition);
    if (event.type === 'alert') return this.#addAlert(stream, event);
    if (!stream) return;
    stream.models = event.models;
    stream.end = Math.max(stream.end, event.rows);
    if (event.type === 'summary') return;
    stream.segment = event.segment;
    stream.batchRows = event.batchRows;
    stream.evidence.add(event);
  }

  /** The streams whose names match: the recently changed first, then those with other alerts. */
  ranked(search = ''): StreamHistory[] {
    return this.streams
      .filter(({ name }) => search === '' || matchesSearch(name, search))
      .sort((a, b) => b.lastChange - a.lastChange || b.lastAlert - a.lastAlert || +!a.rows - +!b.rows);
  }

  #stream(key: string | null, partition: number | undefined): StreamHistory | undefined {
    const known = this.#partitions.get(partition)?.get(key);
    if (known) return known;
    if (this.streams.length >= this.limits.streams) {
      this.overflowed = true;
      return undefined;
    }
    const stream = new StreamHistory(key, partition, this.#capacity);
    const keys = this.#partitions.get(partition) ?? new Map<string | null, StreamHistory>();
    this.#partitions.set(partition, keys.set(key, stream));
    this.streams.push(stream);
    return stream;
  }

  #addRows(stream: StreamHistory | undefined, rows: ObservedRows): void {
    this.lastRowTime = Date.now();
    const counted = Math.min(stream?.countedEarly ?? 0, rows.time.length);
    this.rows += rows.time.length - counted;
    if (!stream) return;
    stream.countedEarly -= counted;
    stream.addRows(rows);
    this.#cellsSinceSizeCheck += rows.time.length * (stream.rows?.whole.seriesCount ?? 0);
    if (this.#cellsSinceSizeCheck >= CELLS_BETWEEN_SIZE_CHECKS) this.#keepWithinLimit();
  }

  #addAlert(stream: StreamHistory | undefined, event: AlertEvent): void {
    this.alerts[event.kind]++;
    this.alertCount++;
    if (this.recentAlerts.push(event) > MOST_RECENT_ALERTS) this.recentAlerts.shift();
    if (!stream) return;
    stream.alerts.add(event);
    stream.alertCount++;
    stream.lastAlert = this.alertCount;
    if (event.kind !== 'change') return;
    stream.changes++;
    stream.lastChange = this.alertCount;
  }

  #keepWithinLimit(): void {
    this.#cellsSinceSizeCheck = 0;
    while (this.#capacity > FEWEST_BUCKETS && this.bytes > this.limits.bytes) {
      this.#capacity /= 2;
      for (const stream of this.streams) stream.shrinkTo(this.#capacity);
    }
  }
}
