import { catchError, concat, concatMap, concatWith, defer, type MonoTypeOperatorFunction, throwError } from 'rxjs';
import type { Partition } from '../../connectors/partitions.js';
import { concatenateTables, haveSameOrigin, isSameList } from '../records/tables.js';
import { type Acknowledgement, untilAcknowledged } from './acknowledgement.js';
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
        const { partition, table } = batch;
        if (!partition.source?.isComplete || table.length === 0) return [...flush(), batch];
        const fits = (rows + table.length) * table.names.length <= MOST_CELLS;
        const ready = buffer.length === 0 || (fits && follows(buffer.at(-1)!, batch)) ? [] : flush();
        buffer.push(batch);
        rows += table.length;
        return rows >= wanted(partition) || buffer.length === MOST_TABLES ? [...ready, ...flush()] : ready;
      };
      // A buffered batch has been acknowledged, so the source now waits for the one that flushes it.
      const under = (batches: Batch[], acknowledgement: Acknowledgement): Batch[] =>
        batches.map((batch) => ({ ...batch, acknowledgement }));
      const rest = defer(flush).pipe(concatMap(untilAcknowledged));
      return source.pipe(
        concatMap((batch) => under(add(batch), batch.acknowledgement)),
        // The rows before a fault in the file still count.
        catchError((error: unknown) =>
          concat(
            rest,
            throwError(() => error),
          ),
        ),
        concatWith(rest),
      );
    });
}
