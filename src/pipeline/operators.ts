// The operators of the main entry. They load nothing that a browser lacks.
import { concatMap, type OperatorFunction, pipe } from 'rxjs';
import type { MonitorEvent } from '../monitor/events.js';
import type { DataRecord } from '../monitor/monitor.js';
import type { MonitorOptions } from '../monitor/options.js';
import type { MonitorHooks } from '../monitor/router.js';
import type { Table } from '../records/table.js';
import { deliver } from './deliver.js';
import { gatherRecords } from './gather-records.js';
import { toBatches } from './handover.js';
import { monitorBatches } from './monitor-batches.js';

/**
 * Runs tables through monitors, new ones for each subscriber. The summaries follow when the source completes. If the
 * source keeps checkpoints, the monitors carry on from those, and an event is emitted once it has been saved there.
 *
 * @example
 * fromFile('readings.csv').pipe(monitorTables({ key: 'sensor' })).subscribe(console.log);
 */
export function monitorTables(
  options: MonitorOptions = {},
  hooks: MonitorHooks = {},
): OperatorFunction<Table, MonitorEvent> {
  return pipe(
    toBatches(),
    monitorBatches(options, { hooksFor: () => hooks }),
    deliver(),
    concatMap(({ events }) => events),
  );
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
