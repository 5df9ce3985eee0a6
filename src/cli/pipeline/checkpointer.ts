import type { Partition } from '../../../connectors/feeds/feed.js';
import { encodeCheckpoint, loadCheckpoint, type Progress, type State } from '../../../connectors/state/checkpoint.js';
import type { Enclosures, Store } from '../../../connectors/state/store.js';
import { ConfigurationError } from '../../errors.js';
import type { Monitors } from './monitors.js';

/** Decides when one partition's checkpoint needs saving, and saves it. */
export class Checkpointer {
  /** What the store held at the start, with the offset of its monitors. */
  restored: { readonly progress: Progress; readonly offset: number } | undefined;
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
      if (!(error instanceof ConfigurationError)) throw error;
      const [keys] = error.message.split(':');
      throw new ConfigurationError(
        `The checkpoint in ${store.name} was made with other settings for ${keys}. Change them back, or ${store.remedy}.`,
        { cause: error },
      );
    }
    this.restored = { progress, offset: state.offset };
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

/** Changes whenever a debt is paid. Putting that on record spares the next owner from paying it again. */
function debtsOf({ unwritten, undelivered }: Pick<Progress, 'unwritten' | 'undelivered'>): string {
  return JSON.stringify([Object.keys(unwritten), Object.values(undelivered).map((alerts) => alerts.length)]);
}
