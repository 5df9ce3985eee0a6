// Programs see tables. A source's table carries its batch under a symbol, which survives `{ ...table }`.
import { defaultIfEmpty, defer, map, type OperatorFunction } from 'rxjs';
import type { Partition } from '../../connectors/partitions.js';
import { NO_ROWS, type Table } from '../records/table.js';
import { Acknowledgement } from './acknowledgement.js';
import type { Batch } from './batch.js';

const BATCH = Symbol('batch');

export function toTables(): OperatorFunction<Batch, Table> {
  return map((batch) => ({ ...batch.table, [BATCH]: batch }));
}

/** Tables that have no checkpoints and no other partitions are one stream, even if they come from several sources. */
export function toBatches(): OperatorFunction<Table, Batch> {
  return (tables) =>
    defer(() => {
      let single: Partition | undefined;
      const batchOf = (table: Table & { [BATCH]?: Batch }): Batch => {
        const batch = table[BATCH];
        const own = batch?.partition ?? { index: 0, isOneOfSeveral: false, name: 'the stream' };
        const partition = own.checkpointer || own.isOneOfSeveral ? own : (single ??= own);
        return { acknowledgement: new Acknowledgement(), ...batch, partition, table };
      };
      return tables.pipe(defaultIfEmpty(NO_ROWS), map(batchOf));
    });
}
