/** A record as kafkajs decodes it. */
export interface FetchedRecord {
  readonly offset: string;
  readonly timestamp: string;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly isControlRecord: boolean;
  readonly batchContext: {
    readonly producerId: string;
    readonly inTransaction: boolean;
    readonly firstOffset: string;
    readonly lastOffsetDelta: number;
  };
}

export interface AbortedTransaction {
  readonly producerId: string;
  readonly firstOffset: string;
}

/** The records from `offset` on, without transaction markers and without those of aborted transactions. */
export function committedRecords(
  records: readonly FetchedRecord[],
  aborted: readonly AbortedTransaction[],
  offset: number,
): FetchedRecord[] {
  const ahead = aborted.toSorted((a, b) => Number(b.firstOffset) - Number(a.firstOffset));
  const aborting = new Set<string>();
  return records.filter((record) => {
    const { producerId, inTransaction } = record.batchContext;
    const position = Number(record.offset);
    while (ahead.length > 0 && Number(ahead.at(-1)!.firstOffset) <= position) aborting.add(ahead.pop()!.producerId);
    // A marker's key is a version and then a type, which is 0 for an abort.
    if (record.isControlRecord && record.key?.readInt16BE(2) === 0) aborting.delete(producerId);
    return position >= offset && !record.isControlRecord && !(inTransaction && aborting.has(producerId));
  });
}
