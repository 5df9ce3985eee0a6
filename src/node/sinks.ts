import { isPath, isTopic } from '../../connectors/location.js';
import { type Destination, sinkOption } from '../../connectors/sinks/options.js';
import { ConfigurationError } from '../errors.js';
import type { AlertEvent, MonitorEvent } from '../monitor/events.js';
import { validate } from '../monitor/validate.js';

/** Where `deliver` sends events. Make one with the functions here. */
export type Sink = Destination | { write(events: readonly MonitorEvent[]): Promise<void> };

export interface SinkOptions {
  /** Send only these kinds of alert. By default a file or topic gets every event, and a receiver changes and data quality. */
  kinds?: AlertEvent['kind'][];
}

export interface ReceiverOptions extends SinkOptions {
  /** The value of that header, as `env:NAME` or `file:PATH`. */
  authorization?: string;
}

function destination(type: Destination['type'], to: string, options: ReceiverOptions): Sink {
  return validate(sinkOption, { ...options, type, to });
}

/** A line of JSON for each event: exactly once, if the source keeps checkpoints. Otherwise the file is replaced. */
export function toFile(path: string, options: SinkOptions = {}): Sink {
  if (!isPath(path)) throw new ConfigurationError('toFile takes the path of a file. For a topic, use toKafka.');
  return destination('out', path, options);
}

/** A message for each event: exactly once, if the source keeps checkpoints. It has the source's `kafka` settings. */
export function toKafka(address: string, options: SinkOptions = {}): Sink {
  if (!isTopic(address))
    throw new ConfigurationError('toKafka takes an address such as kafka://localhost:9092/events.');
  return destination('out', address, options);
}

/** A file or topic for the rows that could not be decoded. */
export function toDeadLetters(to: string): Sink {
  return { ...destination('out', to, {}), type: 'deadLetter' };
}

/** Posts each alert at least once, in the background. An address may be `env:NAME` or `file:PATH`. */
export function toWebhook(url: string, options: ReceiverOptions = {}): Sink {
  return destination('webhook', url, options);
}

export function toSlack(url: string, options: ReceiverOptions = {}): Sink {
  return destination('slack', url, options);
}

export function toAlertmanager(url: string, options: ReceiverOptions = {}): Sink {
  return destination('alertmanager', url, options);
}

/** Calls `handle` with the events of each batch, at most once. The source waits for the promise that it returns. */
export function toFunction(handle: (events: readonly MonitorEvent[]) => unknown): Sink {
  return { write: async (events) => void (await handle(events)) };
}
