/** A line of a file, or a message of a topic. */
export interface Entry {
  /** Entries with the same key stay in order in a topic. */
  readonly key: string;
  readonly text: string;
}

/** Where a journal ended at some moment: a file's size, or the next offset of each partition. */
export type Mark = readonly number[];

/** A destination that can be read back, so that a write which a crash cut short can be completed and not repeated. */
export interface Journal {
  /** The same in every run that has this destination. */
  readonly name: string;
  /** For a topic, which a checkpoint in the same cluster writes to in its own transaction. */
  readonly topic?: { readonly cluster: string; readonly name: string };
  mark(): Promise<Mark>;
  /** @param since A mark from just before, if the caller has one. */
  append(entries: readonly Entry[], since?: Mark): Promise<void>;
  /** Appends those of `entries` that have not arrived since the mark. */
  complete(entries: readonly Entry[], since: Mark): Promise<void>;
  close(): Promise<void>;
}

/** Appends the entries whose text is not among those that have `arrived`. */
export async function complete(
  entries: readonly Entry[],
  arrived: AsyncIterable<string>,
  append: (entries: readonly Entry[]) => Promise<void>,
): Promise<void> {
  const missing = new Set(entries.map(({ text }) => text));
  for await (const text of arrived) if (missing.delete(text) && missing.size === 0) return;
  await append(entries.filter(({ text }) => missing.has(text)));
}
