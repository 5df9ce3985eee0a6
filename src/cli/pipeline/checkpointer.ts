import type { Partition } from '../../../connectors/feeds/feed.js';
import { encodeCheckpoint, loadCheckpoint, type Progress, type State } from '../../../connectors/state/checkpoint.js';
import type { Enclosures, Store } from '../../../connectors/state/store.js';
import { ConfigurationError, InputError } from '../../errors.js';
import { changedModelIn } from '../../state/fingerprint.js';
import type { Monitors } from './monitors.js';

/** Decides when one partition's checkpoint needs saving, and saves it. */
export class Checkpointer {
  /** What the store held at the start, with the offset of its monitors and the version of their snapshot. */
  restored: { readonly progress: Progress; readonly offset: number; readonly version: number } | undefined;
  private serial = 0;
  private savedOffset: number | undefined;
  private savedAt = performance.now();
  private savedDebts = debtsOf({ unwritten: {}, undelivered: {} });

  /** @param interval Milliseconds between saves of the monitors. */
  constructor(
    private readonly store: Store,
    private readonly partition: Partition,
    private readonly interval: number,
    private readonly onSave: () => void,
  ) {}

  /** Loads the checkpoint into `monitors`, if there is one. */
  async restore(monitors: Monitors): Promise<void> {
    const { store, partition } = this;
    const checkpoint = await loadCheckpoint(store);
    if (!checkpoint) return;
    const { progress, state } = checkpoint;
    if (progress.identity !== partition.identity) {
      throw new ConfigurationError(
        `The checkpoint in ${store.name} is of ${progress.identity}, not of ${partition.identity}. Read the same source, or ${store.remedy}.`,
      );
    }
    try {
      await monitors.restore(state.snapshot);
    } catch (error) {
      throw refusalOf(error, store);
    }
    this.restored = { progress, offset: state.offset, version: state.snapshot.version };
    [this.serial, this.savedOffset, this.savedDebts] = [progress.serial, state.offset, debtsOf(progress)];
  }

  /** Whether the monitors, now at `offset`, should be saved. */
  isDue(offset: number): boolean {
    return offset !== this.savedOffset && performance.now() - this.savedAt >= this.interval;
  }

  hurry(): void {
    this.savedAt = -Infinity;
  }

  /** Saves nothing if there is no state, no output, and no change in what is owed. */
  async save(
    progress: Omit<Progress, 'serial' | 'identity'>,
    state: State | undefined,
    messages: Enclosures['messages'],
    hasOutput: boolean,
  ): Promise<void> {
    const debts = debtsOf(progress);
    if (!state && !hasOutput && debts === this.savedDebts) return;
    const { identity } = this.partition;
    const bytes = await encodeCheckpoint({ progress: { serial: ++this.serial, identity, ...progress }, state });
    await this.store.save(state ? 'state' : 'progress', bytes, { messages, offset: progress.delivered });
    this.savedDebts = debts;
    if (!state) return;
    [this.savedOffset, this.savedAt] = [state.offset, performance.now()];
    this.onSave();
  }
}

/** Restates an error of `restore` in terms of the checkpoint. */
function refusalOf(error: unknown, { name, remedy }: Store): unknown {
  if (error instanceof InputError) {
    const message = `The checkpoint in ${name} cannot be used. ${error.message} If you have no usable copy, ${remedy}.`;
    return new InputError(message, { cause: error });
  }
  if (!(error instanceof ConfigurationError)) return error;
  const model = changedModelIn(error);
  const difference = model
    ? `other code for the model ${model}. Change it back`
    : `other settings for ${error.message.split(':')[0]}. Change them back`;
  return new ConfigurationError(`The checkpoint in ${name} was made with ${difference}, or ${remedy}.`, {
    cause: error,
  });
}

/** Changes whenever a debt is paid. Putting that on record spares the next owner from paying it again. */
function debtsOf({ unwritten, undelivered }: Pick<Progress, 'unwritten' | 'undelivered'>): string {
  return JSON.stringify([Object.keys(unwritten), Object.values(undelivered).map((alerts) => alerts.length)]);
}
