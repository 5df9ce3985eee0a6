import { map, type OperatorFunction } from 'rxjs';
import { tableFromMessages } from '../../connectors/messages.js';
import type { SourceBatch } from '../../connectors/partitions.js';
import { NO_ROWS, type Notation } from '../records/table.js';
import type { Acknowledged } from './acknowledgement.js';
import type { Batch } from './batch.js';

/**
 * Parses a topic's messages into a table, in which one that cannot be read is a faulty row. A file's batches have their
 * tables already, since only its format's reader knows where a row ends.
 */
export function decode({ decimal, dateOrder }: Notation): OperatorFunction<SourceBatch & Acknowledged, Batch> {
  const notation = { decimal, dateOrder };
  return map((batch) => ({
    ...batch,
    table: batch.messages ? { ...tableFromMessages(batch.messages), notation } : (batch.table ?? NO_ROWS),
  }));
}
