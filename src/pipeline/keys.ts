import { map, type MonoTypeOperatorFunction, type OperatorFunction } from 'rxjs';
import type { Partition } from '../../connectors/partitions.js';
import type { MonitorEvent } from '../monitor/events.js';
import type { Router } from '../monitor/router.js';
import { selectMessageColumns } from '../records/message-columns.js';
import { readSnapshot } from '../state/snapshot.js';
import { type EventBatch, finishes, type KeyedBatch, type TrackedBatch } from './batch.js';
import { restoring } from './restoring.js';

/** Plans which rows of each batch go to which key. A batch that finishes its partition has every key, and no rows. */
export function splitByKey(routerOf: (partition: Partition) => Router): OperatorFunction<TrackedBatch, KeyedBatch> {
  return map((batch): KeyedBatch => {
    const { partition, table, restore } = batch;
    const router = routerOf(partition);
    const keyed = { ...batch, router, routed: table, plan: { groups: [] }, events: [] };
    if (restore) {
      const { streams, remarks } = restoring(partition, () => readSnapshot(restore, router.options));
      router.restore(streams, restore.fullAt, remarks);
      return { ...keyed, streams };
    }
    if (finishes(batch)) return { ...keyed, plan: router.routeEnd() };
    if (table.length === 0) return keyed;
    const { table: routed, plan } = router.route(selectMessageColumns(table, router.options));
    return { ...keyed, routed, plan };
  });
}

/** Where a source has several partitions, says in each event which it is from. A key may be in more than one. */
export function labelPartitions(): MonoTypeOperatorFunction<EventBatch> {
  return map((batch) => {
    const { index: partition, isOneOfSeveral } = batch.partition;
    const label = (event: MonitorEvent): MonitorEvent =>
      event.type === 'alert' ? { ...event, id: `${partition}/${event.id}`, partition } : { ...event, partition };
    return isOneOfSeveral ? { ...batch, events: batch.events.map(label) } : batch;
  });
}
