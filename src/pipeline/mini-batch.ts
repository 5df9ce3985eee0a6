import type { MonoTypeOperatorFunction, ObservableNotification } from 'rxjs';
import { concatMap, defer, dematerialize, materialize } from 'rxjs';
import type { Partition } from '../../connectors/partitions.js';
import { concatenateTables, haveSameOrigin, isSameList } from '../records/tables.js';
import type { Batch } from './batch.js';

/** A table is some 64 KiB of text, so these bound the memory whether cells are long or short. */
const MOST_TABLES = 64;
const MOST_CELLS = 1 << 19;

function follows(last: Batch, { partition, table, position }: Batch): boolean {
  const isNext = partition === last.partition && position?.offsetOf(0) === last.position?.next;
  return isNext && haveSameOrigin(last.table, table) && isSameList(last.table.names, table.names);
}

function join(batches: readonly Batch[]): Batch {
  const [first, last] = [batches[0], batches.at(-1)!];
  const position = last.position && { ...last.position, offsetOf: first.position!.offsetOf };
  return { ...last, position, table: concatenateTables(batches.map(({ table }) => table)) };
}

/**
 * Joins the batches of a complete file until they have the rows that `wanted` asks for, so that each of many keys gets
 * tens of rows at a time. Where the cuts fall depends on the data alone. A live source's batches are never delayed.
 */
export function miniBatch(wanted: (partition: Partition) => number): MonoTypeOperatorFunction<Batch> {
  return (source) =>
    defer(() => {
      const buffer: Batch[] = [];
      let rows = 0;
      const flush = (): Batch[] => ((rows = 0), buffer.length > 0 ? [join(buffer.splice(0))] : []);
      const add = (batch: Batch): Batch[] => {
        const { partition, table, mayWait } = batch;
        if (!mayWait || table.length === 0) return [...flush(), batch];
        const fits = (rows + table.length) * table.names.length <= MOST_CELLS;
        const ready = buffer.length === 0 || (fits && follows(buffer.at(-1)!, batch)) ? [] : flush();
        buffer.push(batch);
        rows += table.length;
        return rows >= wanted(partition) || buffer.length === MOST_TABLES ? [...ready, ...flush()] : ready;
      };
      return source.pipe(
        materialize(),
        concatMap((notification): ObservableNotification<Batch>[] => {
          // The rows before a fault in the file still count.
          if (notification.kind !== 'N')
            return [...flush().map((value) => ({ kind: 'N' as const, value })), notification];
          // A buffered batch has been acknowledged, so the source now waits for the one that flushes it.
          const { acknowledgement } = notification.value;
          return add(notification.value).map((batch) => ({ kind: 'N', value: { ...batch, acknowledgement } }));
        }),
        dematerialize(),
      );
    });
}
