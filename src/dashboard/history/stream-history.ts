import type { ModelEvidence } from '../../monitor/events.js';
import type { ObservedRows } from '../../monitor/observer.js';
import { AlertHistory } from './alert-history.js';
import { EvidenceHistory } from './evidence-history.js';
import { RowHistory } from './row-history.js';

/** Evidence comes a batch at a time, so it needs far fewer steps than the rows need buckets. */
const stepsFor = (capacity: number): number => Math.max(8, capacity / 8);

/** All that is kept of one key in one partition. */
export class StreamHistory {
  readonly evidence: EvidenceHistory;
  readonly alerts: AlertHistory;
  /** Null until the monitor has settled the columns. */
  rows: RowHistory | null = null;
  models: Readonly<Record<string, ModelEvidence>> = {};
  /** The rows that the models' latest conditional log evidences cover. */
  batchRows = 0;
  segment = 0;
  statistic: number | null = null;
  /** Rows read, those before a restore included. */
  end = 0;
  /** Skipped rows that are in the total already, and that the observer has yet to be shown. */
  countedEarly = 0;
  changes = 0;
  alertCount = 0;
  /** The sequence numbers of its latest change and alert, counted over all streams; 0 for none. */
  lastChange = 0;
  lastAlert = 0;

  constructor(
    readonly key: string | null,
    readonly partition: number | undefined,
    private capacity: number,
  ) {
    this.evidence = new EvidenceHistory(stepsFor(capacity));
    this.alerts = new AlertHistory(capacity);
  }

  /** The same after a restart, so that an open page keeps its place. */
  get id(): string {
    return JSON.stringify([this.key, this.partition ?? null]);
  }

  get name(): string {
    if (this.partition === undefined) return this.key ?? '(no key)';
    return this.key === null ? `partition ${this.partition}` : `${this.key} (partition ${this.partition})`;
  }

  get bytes(): number {
    return (this.rows ? this.rows.whole.bytes + this.rows.recent.bytes : 0) + this.evidence.bytes + this.alerts.bytes;
  }

  addRows(rows: ObservedRows): void {
    if (!this.rows?.accepts(rows)) this.rows = new RowHistory(rows, this.capacity);
    this.rows.addRows(rows);
    this.end = Math.max(this.end, this.rows.whole.to);
  }

  addStatistic(row: number, statistic: number): void {
    this.statistic = statistic;
    if (!this.rows) return;
    this.rows.addStatistic(row, statistic);
    this.alerts.saveDetails(row, this.rows);
  }

  shrinkTo(capacity: number): void {
    this.capacity = capacity;
    this.rows?.shrinkTo(capacity);
    this.evidence.shrinkTo(stepsFor(capacity));
    this.alerts.shrinkTo(capacity);
  }
}
