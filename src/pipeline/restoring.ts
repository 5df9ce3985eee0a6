import type { Partition } from '../../connectors/partitions.js';
import { ConfigurationError, InputError } from '../errors.js';
import { changedModelIn } from '../state/fingerprint.js';

/** Does a step of restoring a partition's monitors, and restates its error in terms of the checkpoint. */
export function restoring<Result>({ checkpointer }: Partition, step: () => Result): Result {
  try {
    return step();
  } catch (cause) {
    const { name, remedy } = checkpointer!.store;
    if (cause instanceof InputError) {
      const message = `The checkpoint in ${name} cannot be used. ${cause.message} If you have no usable copy, ${remedy}.`;
      throw new InputError(message, { cause });
    }
    if (!(cause instanceof ConfigurationError)) throw cause;
    const model = changedModelIn(cause);
    const difference = model
      ? `other code for the model ${model}. Change it back`
      : `other settings for ${cause.message.split(':')[0]}. Change them back`;
    throw new ConfigurationError(`The checkpoint in ${name} was made with ${difference}, or ${remedy}.`, { cause });
  }
}
