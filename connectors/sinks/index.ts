import { ConfigurationError } from '../../src/errors.js';
import { eventFile } from './json-lines.js';
import type { Sink, SinkType } from './sink.js';

const sinkTypes: readonly SinkType[] = [eventFile];

export async function openSink(destination: string): Promise<Sink> {
  const type = sinkTypes.find((candidate) => candidate.accepts(destination));
  if (!type)
    throw new ConfigurationError(`out: cannot write to ${destination.split(':')[0]}:// addresses. Give a file.`);
  return type.open(destination);
}
