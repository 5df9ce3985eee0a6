import {
  asapScheduler,
  concatAll,
  concatWith,
  defer,
  map,
  Observable,
  type OperatorFunction,
  pipe,
  type Subscription,
  takeWhile,
} from 'rxjs';
import type { Table } from '../records/table.js';
import { tableFromRecords } from '../records/tables.js';
import type { MonitorEvent } from './events.js';
import { type DataRecord, Monitor, type MonitorHooks } from './monitor.js';
import type { MonitorOptions } from './options.js';

const MOST_RECORDS = 1024;

/**
 * Gathers the records that arrive in one turn of the event loop into a table, so that later stages work on columns.
 * A lone record on a slow stream is passed on at once.
 */
export function gatherRecords(): OperatorFunction<DataRecord, Table> {
  return (source) =>
    new Observable((subscriber) => {
      let records: DataRecord[] = [];
      let scheduled: Subscription | null = null;
      const flush = (): void => {
        const gathered = records;
        scheduled?.unsubscribe();
        [records, scheduled] = [[], null];
        if (gathered.length > 0) subscriber.next(tableFromRecords(gathered));
      };
      // A synchronous source runs before there is a subscription to end, so it is stopped from inside.
      const subscription = source.pipe(takeWhile(() => !subscriber.closed)).subscribe({
        next(record) {
          if (records.push(record) >= MOST_RECORDS) flush();
          else scheduled ??= asapScheduler.schedule(flush);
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

/** Runs tables through a `Monitor`, a new one for each subscriber. The summaries follow when the source completes. */
export function monitorTables(options?: MonitorOptions, hooks?: MonitorHooks): OperatorFunction<Table, MonitorEvent> {
  return (source) =>
    defer(() => {
      const monitor = new Monitor(options, hooks);
      return source.pipe(
        map((table) => monitor.pushTable(table)),
        concatWith(defer(() => [monitor.finish()])),
        concatAll(),
      );
    });
}

/**
 * Turns records into evidence events, alerts and, at the end, summaries.
 *
 * @example
 * from(records)
 *   .pipe(monitorEvidence({ key: 'host' }), filter((event) => event.type === 'alert'))
 *   .subscribe(page);
 */
export function monitorEvidence(
  options?: MonitorOptions,
  hooks?: MonitorHooks,
): OperatorFunction<DataRecord, MonitorEvent> {
  return pipe(gatherRecords(), monitorTables(options, hooks));
}
