import { pino } from 'pino';
import type { Context } from '../../connectors/context.js';
import { kafkaSettingsSchema } from '../../connectors/kafka/settings.js';

/** A program's own process stands in for whatever is not given. */
export function defaultContext({ kafka, signal, log }: Partial<Context> = {}): Context {
  return {
    environment: process.env,
    kafka: kafka ?? kafkaSettingsSchema.parse({}),
    signal: signal ?? new AbortController().signal,
    log: log ?? pino({ name: 'evidence-monitor', level: 'warn' }, process.stderr),
  };
}
