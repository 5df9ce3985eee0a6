import type { Entry } from '../sinks/journal.js';

/** `state` is large and saved now and then; `progress` is small and saved before any event goes out. */
export type Slot = 'state' | 'progress';

/** What a store in Kafka writes in the same transaction as a checkpoint. */
export interface Attachments {
  readonly messages: readonly { readonly topic: string; readonly entries: readonly Entry[] }[];
  /** The group's offset, which is kept for tools that show lag. */
  readonly offset: number;
}

/** The partition has moved to another process of the group, which goes on from the last save. That is no failure. */
export class TakenOver extends Error {
  override readonly name = 'TakenOver';
}

/** Keeps the checkpoint of one partition, for one process at a time. */
export interface Store {
  /** What messages call it. */
  readonly name: string;
  /** How to start afresh, as the end of a sentence. */
  readonly remedy: string;
  load(): Promise<Partial<Record<Slot, Buffer>>>;
  /** All or nothing. It fails once another process has taken over. */
  save(slot: Slot, bytes: Buffer, attachments: Attachments): Promise<void>;
}
