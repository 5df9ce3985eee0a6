import type { KafkaSettings } from './kafka/settings.js';
import type { Environment } from './secrets.js';

/** What every connector may need from the command. */
export interface Context {
  readonly environment: Environment;
  readonly kafka: KafkaSettings;
  readonly log: { info(message: string): void; warn(message: string): void };
  /** Aborted when the command is told to stop. */
  readonly signal: AbortSignal;
}
