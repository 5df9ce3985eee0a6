import { type Checkpoint, encodeCheckpoint, type Progress, type State } from './checkpoint.js';
import type { Attachments, Store } from './store.js';

export interface CheckpointOptions {
  /** What is being read. A checkpoint that was made of something else is refused. */
  readonly identity: string;
  /** Milliseconds between saves of the monitors. */
  readonly interval: number;
}

/** Saves one partition's checkpoint. */
export class Checkpointer {
  /** What the store held at the start, with the offset of its monitors and the version of their snapshot. */
  readonly restored: { readonly progress: Progress; readonly offset: number; readonly version: number } | undefined;
  /** The offset of the monitors in the store, and the `performance.now()` at which they were saved or loaded. */
  lastSave: { readonly offset: number | undefined; readonly at: number };
  private serial: number;
  private outbox: string;

  constructor(
    readonly store: Store,
    readonly options: CheckpointOptions,
    loaded?: Required<Checkpoint>,
  ) {
    const { progress, state } = loaded ?? {};
    this.restored = progress && state && { progress, offset: state.offset, version: state.snapshot.version };
    this.lastSave = { offset: state?.offset, at: performance.now() };
    [this.serial, this.outbox] = [progress?.serial ?? 0, outboxDigest(progress)];
  }

  /** Saves nothing if there is no state, no output, and no change in the outbox. */
  async save(
    progress: Omit<Progress, 'serial' | 'identity'>,
    state: State | undefined,
    messages: Attachments['messages'],
    hasOutput: boolean,
  ): Promise<void> {
    const outbox = outboxDigest(progress);
    if (!state && !hasOutput && outbox === this.outbox) return;
    const { identity } = this.options;
    const bytes = await encodeCheckpoint({ progress: { serial: ++this.serial, identity, ...progress }, state });
    await this.store.save(state ? 'state' : 'progress', bytes, { messages, offset: progress.delivered });
    this.outbox = outbox;
    if (state) this.lastSave = { offset: state.offset, at: performance.now() };
  }
}

/** Changes whenever something leaves the outbox. Saving that spares the next owner from sending it again. */
function outboxDigest({ unwritten = {}, undelivered = {} }: Partial<Progress> = {}): string {
  return JSON.stringify([Object.keys(unwritten), Object.values(undelivered).map((alerts) => alerts.length)]);
}
