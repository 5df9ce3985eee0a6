import type { KafkaSettings } from './kafka/settings.js';
import type { Environment } from './secrets.js';

/** Takes sentences for whoever runs the program. A pino logger is one. */
export interface Logger {
  info(message: string): void;
  warn(message: string): void;
}

/** What every connector may need from the program that runs it. */
export interface Context {
  readonly environment: Environment;
  readonly kafka: KafkaSettings;
  readonly log: Logger;
  /** Aborted when the program is told to stop. */
  readonly signal: AbortSignal;
  /** The files and topics that are being read, which no sink may write to. */
  readonly inputs?: readonly string[];
}
