import { ConfigurationError } from '../src/errors.js';
import { isTopic } from './location.js';
import type { Source, SourceOptions } from './partitions.js';
import { FileSource } from './sources/file-source.js';

/** Kafka's client is loaded only for a topic, so that a file does not wait for it. */
export async function openSource([location, ...laterFiles]: readonly string[], given: SourceOptions): Promise<Source> {
  const { follow, context, state } = given;
  // A replay with the configuration of a live group must not take its partitions.
  const group = follow && isTopic(location) ? given.group : undefined;
  const options = { ...given, group, speed: follow ? undefined : given.speed };
  if (group !== given.group) context.log.warn('--group applies only to watching a topic, and is passed over.');
  if (group !== undefined && state !== undefined)
    throw new ConfigurationError('Give --group or --state, not both: a group keeps its checkpoints in Kafka.');
  if (laterFiles.length > 0 && [location, ...laterFiles].some(isTopic))
    throw new ConfigurationError('A topic must be replayed alone.');

  if (!isTopic(location)) {
    if (options.from !== undefined) context.log.warn('--from applies only to a topic, and is passed over.');
    return FileSource.open(location, laterFiles, options);
  }
  if (options.speed !== undefined) {
    throw new ConfigurationError(
      '--speed cannot pace a topic. Save it with "evmon record --no-follow", and replay that.',
    );
  }
  return (await import('./kafka/topic-source.js')).TopicSource.open(location, options);
}
