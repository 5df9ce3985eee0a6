import type { Producer } from 'kafkajs';
import type { Context } from '../context.js';
import { complete, type Entry, type Journal, type Mark } from '../sinks/journal.js';
import { parseAddress } from './address.js';
import { Client } from './client.js';
import { Reader } from './reader.js';
import { messagesOf, sendAll } from './send.js';

/** A topic to write to, which is made if it does not exist. While the cluster is down, a write waits. */
export async function topicJournal(location: string, context: Context): Promise<Journal> {
  const { brokers, topic } = parseAddress(location);
  const client = await Client.connect(brokers, context);
  try {
    if (await client.retry(() => client.ensureTopic({ topic }))) context.log.info(`Created the topic ${topic}.`);
  } catch (error) {
    client.close();
    throw error;
  }
  const reader = new Reader(client, topic, true);
  let producer: Producer | undefined;

  async function send(entries: readonly Entry[]): Promise<void> {
    try {
      if (!producer) await (producer = client.producer()).connect();
      await sendAll(producer, topic, messagesOf(entries));
    } catch (error) {
      // Its sequence numbers are now in doubt.
      await producer?.disconnect().catch(() => {});
      producer = undefined;
      throw error;
    }
  }

  async function* textsSince(mark: Mark): AsyncGenerator<string> {
    for (let partition = 0; partition < (await reader.partitionCount()); partition++) {
      for await (const { value } of reader.scan(partition, mark[partition])) yield String(value);
    }
  }

  const mark = (): Promise<Mark> => client.retry(() => reader.ends());
  return {
    name: `${client.id}/${topic}`,
    topic: { cluster: client.id, name: topic },
    mark,
    async append(entries, since) {
      const start = since ?? (await mark());
      await client.retry((isRepeat) => (isRepeat ? complete(entries, textsSince(start), send) : send(entries)));
    },
    complete: (entries, since) => client.retry(() => complete(entries, textsSince(since), send)),
    close: () => Promise.resolve(client.close()),
  };
}
