import { concatMap, concatWith, defer, from, type MonoTypeOperatorFunction, mergeMap, tap } from 'rxjs';
import type { Partition } from '../../connectors/partitions.js';
import { NO_ROWS } from '../records/table.js';
import { untilAcknowledged } from './acknowledgement.js';
import type { Batch } from './batch.js';

/** Whether a later run is to go on with the stream, so that it is too soon for summaries. */
export function isSuspended({ source }: Pick<Partition, 'source'>): boolean {
  return source !== undefined && source.keepsCheckpoints && (source.follow || source.context.signal.aborted);
}

/**
 * When the source completes, adds a batch that saves each partition's monitors, and then one that finishes them. The
 * checkpoint so keeps them as they were before their summaries, and a later run can go on if the stream has grown.
 * Partitions without rows are not finished, unless none has any.
 */
export function endPartitions(hasRows: (partition: Partition) => boolean): MonoTypeOperatorFunction<Batch> {
  return (source) =>
    defer(() => {
      const partitions = new Set<Partition>();
      const open = (partition: Partition): void => {
        if (partitions.has(partition) || partition.revoked?.aborted) return;
        partitions.add(partition);
        partition.revoked?.addEventListener('abort', () => partitions.delete(partition));
      };
      const saves = from(partitions).pipe(
        concatMap((partition) => untilAcknowledged({ partition, table: NO_ROWS, end: 'save' as const })),
      );
      const finishes = defer(() => {
        const all = [...partitions].filter((partition) => !isSuspended(partition));
        const chosen = all.some(hasRows) ? all.filter(hasRows) : all.slice(0, 1);
        return chosen.map((partition): Omit<Batch, 'acknowledgement'> => {
          return { partition, table: NO_ROWS, end: partition === chosen.at(-1) ? 'last' : 'finish' };
        });
      }).pipe(mergeMap(untilAcknowledged));
      return source.pipe(
        tap(({ partition }) => open(partition)),
        concatWith(saves, finishes),
      );
    });
}
