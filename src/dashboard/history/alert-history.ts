import type { AlertEvent } from '../../monitor/events.js';
import type { ObservedRows } from '../../monitor/observer.js';
import { clamp, sum } from '../../numerics/statistics.js';
import { type Distribution, surroundings } from '../view.js';
import type { Buckets } from './buckets.js';
import { distributionsOf } from './distributions.js';
import type { RowHistory } from './row-history.js';

interface KeptAlert {
  readonly event: AlertEvent;
  readonly distributions: Distribution[];
  /** The rows around it, at a finer resolution than the whole stream has. */
  detail?: Buckets;
}

const BYTES_PER_COLUMN = 700;

/** One stream's newest alerts of each kind, so that a run of outliers cannot push out the changes. */
export class AlertHistory {
  /** Oldest first. */
  kept: KeptAlert[] = [];
  /** Alerts whose surrounding rows have not all arrived. */
  #pending: KeptAlert[] = [];

  constructor(private capacity: number) {}

  get bytes(): number {
    return sum(
      this.kept.map(({ event, detail }) => (event.columns.length + 1) * BYTES_PER_COLUMN + (detail?.bytes ?? 0)),
    );
  }

  /** An alert comes first from the observer, with its rows, and then again as an event. */
  add(event: AlertEvent, around?: ObservedRows): void {
    if (this.kept.some((alert) => isSame(alert.event, event))) return;
    const previous = this.kept.findLast(
      (alert) => alert.event.kind === 'change' && alert.event.startRow < event.startRow,
    );
    const alert = { event, distributions: around ? distributionsOf(event, around, previous?.event.startRow ?? 0) : [] };
    this.kept.splice(this.kept.findLastIndex((other) => other.event.row <= event.row) + 1, 0, alert);
    if (around) this.#pending.push(alert);
    this.shrinkTo(this.capacity);
  }

  /** Saves the surroundings that end before `row`, while they are still buffered row by row. */
  saveDetails(row: number, rows: RowHistory): void {
    if (this.#pending.length === 0) return;
    const due = this.#pending.findIndex(({ event }) => surroundings(event).to <= row);
    if (due < 0) return;
    const [alert] = this.#pending.splice(due, 1);
    alert.detail = rows.detail(surroundings(alert.event));
  }

  /** `capacity` is the number of buckets for the stream's rows, and the limits on alerts are proportional to it. */
  shrinkTo(capacity: number): void {
    this.capacity = capacity;
    const mostAlerts = clamp(capacity / 16, 2, 100);
    const mostDetails = Math.floor(capacity / 1024);
    const ages = new Map<string, number>();
    const kept: KeptAlert[] = [];
    for (const alert of this.kept.toReversed()) {
      const age = ages.get(alert.event.kind) ?? 0;
      ages.set(alert.event.kind, age + 1);
      if (age < mostAlerts) kept.push(alert);
      if (age < mostDetails) continue;
      alert.detail = undefined;
      this.#pending = this.#pending.filter((other) => other !== alert);
    }
    this.kept = kept.reverse();
  }
}

/** The command adds the partition to an event's id, after the observer has seen the alert. */
function isSame(a: AlertEvent, b: AlertEvent): boolean {
  const problem = (alert: AlertEvent): string => (alert.kind === 'data-quality' ? alert.problem : alert.kind);
  return (
    a.row === b.row &&
    a.startRow === b.startRow &&
    problem(a) === problem(b) &&
    a.columns[0]?.name === b.columns[0]?.name
  );
}
