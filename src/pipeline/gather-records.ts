import { asyncScheduler, Observable, type OperatorFunction, type Subscription, takeWhile } from 'rxjs';
import type { DataRecord } from '../monitor/monitor.js';
import type { Table } from '../records/table.js';
import { tableFromRecords } from '../records/tables.js';

const MOST_RECORDS = 1024;
/** A source is busy once this many tables in a row were each followed by a record within `BUSY_MILLISECONDS`. */
const [BUSY_TABLES, BUSY_MILLISECONDS] = [4, 2];
const LONGEST_WAIT_MILLISECONDS = 10;

/** Runs `action` after `wait` milliseconds or, with 0, once this turn of the event loop and all its promises are over. */
function schedule(action: () => void, wait: number): Subscription {
  const subscription = asyncScheduler.schedule(action, wait);
  // A timer takes at least a millisecond, but it is all that a browser has.
  if (wait === 0 && typeof setImmediate === 'function') {
    const immediate = setImmediate(action);
    subscription.add(() => clearImmediate(immediate));
  }
  return subscription;
}

/**
 * Gathers the records that arrive in one turn of the event loop into a table, so that later stages work on columns. A
 * lone record on a slow stream is passed on at once. While they come turn after turn, records wait up to 10 ms.
 *
 * @example
 * from(asyncRecords).pipe(gatherRecords(), monitorTables());
 */
export function gatherRecords(): OperatorFunction<DataRecord, Table> {
  return (source) =>
    new Observable((subscriber) => {
      let records: DataRecord[] = [];
      let scheduled: Subscription | null = null;
      let [flushedAt, streak] = [-Infinity, 0];
      const flush = (): void => {
        const gathered = records;
        scheduled?.unsubscribe();
        [records, scheduled] = [[], null];
        if (gathered.length > 0) subscriber.next(tableFromRecords(gathered));
      };
      const flushLater = (): Subscription => {
        streak = asyncScheduler.now() - flushedAt <= BUSY_MILLISECONDS ? streak + 1 : 0;
        const action = (): void => {
          flush();
          flushedAt = asyncScheduler.now();
        };
        return schedule(action, streak >= BUSY_TABLES ? LONGEST_WAIT_MILLISECONDS : 0);
      };
      // A synchronous source runs before there is a subscription to end, so it is stopped from inside.
      const subscription = source.pipe(takeWhile(() => !subscriber.closed)).subscribe({
        next(record) {
          if (records.push(record) >= MOST_RECORDS) flush();
          else scheduled ??= flushLater();
        },
        error(error) {
          flush();
          subscriber.error(error);
        },
        complete() {
          flush();
          subscriber.complete();
        },
      });
      subscription.add(() => scheduled?.unsubscribe());
      return subscription;
    });
}
