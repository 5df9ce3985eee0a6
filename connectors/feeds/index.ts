import { isTopic } from '../location.js';
import type { Feed, FeedOptions } from './feed.js';
import { TableFeed } from './table-feed.js';

/** Kafka's client is loaded only for a topic, so that a file does not wait for it. */
export async function openFeed(location: string, options: FeedOptions): Promise<Feed> {
  if (isTopic(location)) return (await import('../kafka/topic-feed.js')).TopicFeed.open(location, options);
  if (options.from !== undefined) options.log.warn('--from applies only to a topic, and is passed over.');
  return TableFeed.open(location, options);
}
