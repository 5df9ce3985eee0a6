import { ConfigurationError } from '../src/errors.js';
import { formatCount } from '../src/records/format.js';
import type { Partition, SourceBatch, SourceInfo } from './partitions.js';
import { loadCheckpoint } from './state/checkpoint.js';
import { Checkpointer, type CheckpointOptions } from './state/checkpointer.js';
import type { Store } from './state/store.js';

/** Returns the partition with its checkpointer, after yielding the batch that restores its monitors, if it has any. */
export async function* resume(
  given: Partition & { readonly source: SourceInfo },
  store: Store | undefined,
  options: CheckpointOptions,
): AsyncGenerator<SourceBatch, Partition> {
  if (!store) return given;
  const loaded = await loadCheckpoint(store);
  const partition = { ...given, checkpointer: new Checkpointer(store, options, loaded) };
  const { log } = given.source.context;
  if (!loaded) {
    log.info(`Starting ${given.name} afresh: ${store.name} has no checkpoint yet.`);
    return partition;
  }
  if (loaded.progress.identity !== options.identity) {
    throw new ConfigurationError(
      `The checkpoint in ${store.name} is of ${loaded.progress.identity}, not of ${options.identity}. Read the same source, or ${store.remedy}.`,
    );
  }
  yield { partition, restore: loaded.state.snapshot };
  log.info(`Resuming ${given.name} from its checkpoint, at offset ${formatCount(loaded.state.offset)}.`);
  return partition;
}
