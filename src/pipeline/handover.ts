// A program's own operators may stand between ours. They see tables or events, which carry their batch under a symbol.
import { concatMap, defaultIfEmpty, defer, map, type OperatorFunction } from 'rxjs';
import type { Partition } from '../../connectors/partitions.js';
import { ConfigurationError } from '../errors.js';
import { NO_ROWS, type Table } from '../records/table.js';
import { Acknowledgement } from './acknowledgement.js';
import type { Batch } from './batch.js';

const BATCH = Symbol('batch');
const BROKEN =
  'With checkpoints, each table must go straight to one monitorTables, or to one monitorBatches and then one deliver. ' +
  'No operator between them may drop, delay, share or rebuild it, or change its length.';

/** Emits a view of each batch. If it has a checkpoint, the next of our operators must claim it at once. */
export function handOver<Item extends Batch, View>(view: (batch: Item) => View): OperatorFunction<Item, View> {
  return concatMap(function* (batch) {
    const ticket = { batch, isClaimed: false };
    yield { ...view(batch), [BATCH]: ticket };
    if (!batch.partition.checkpointer || ticket.isClaimed) return;
    // A late claim must fail too.
    ticket.isClaimed = true;
    throw new ConfigurationError(BROKEN);
  });
}

/** The batch behind a view, if it has one. */
export function claim<Item extends Batch>(view: object & { readonly length?: number }): Item | undefined {
  const ticket = (view as { [BATCH]?: { batch: Item; isClaimed: boolean } })[BATCH];
  if (!ticket) return undefined;
  const { partition, table } = ticket.batch;
  if (partition.checkpointer && (ticket.isClaimed || (view.length ?? table.length) !== table.length))
    throw new ConfigurationError(BROKEN);
  ticket.isClaimed = true;
  return ticket.batch;
}

/** Tables from several sources are one stream, so long as none has checkpoints or several partitions. */
export function toBatches(): OperatorFunction<Table, Batch> {
  const isPlain = ({ checkpointer, isOneOfSeveral }: Partition): boolean => !checkpointer && !isOneOfSeveral;
  return (tables) =>
    defer(() => {
      let first: Partition | undefined;
      const batchOf = (table: Table): Batch => {
        const batch = claim(table);
        const own = batch?.partition ?? { index: 0, isOneOfSeveral: false, name: 'the stream' };
        first ??= own;
        if (own.source !== first.source && !(isPlain(own) && isPlain(first)))
          throw new ConfigurationError('A source with checkpoints or several partitions cannot be joined to another.');
        return { acknowledgement: new Acknowledgement(), ...batch, partition: isPlain(own) ? first : own, table };
      };
      return tables.pipe(defaultIfEmpty(NO_ROWS), map(batchOf));
    });
}
