import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import type { Admin, Message } from 'kafkajs';
import { afterAll, beforeAll } from 'vitest';
import kafkajs from '../../connectors/kafka/library.js';
import { type Broker, startBroker } from '../../scripts/kafka/broker.js';
import { linesOf } from '../cli/readings.js';
import { until } from '../cli/until.js';

export const uniqueName = () => `test-${randomUUID().slice(0, 8)}`;

/** A broker for one file of tests: that of KAFKA_BROKERS, or else a new one. */
export function useCluster({ secure = false } = {}) {
  let broker: Broker | undefined;
  beforeAll(async () => {
    if (!process.env.KAFKA_BROKERS) broker = await startBroker({ secure });
  });
  afterAll(() => broker?.stop());

  const address = () => process.env.KAFKA_BROKERS || broker!.address;
  const kafka = () =>
    new kafkajs.Kafka({
      brokers: address().split(','),
      logLevel: 0,
      connectionTimeout: 30_000,
      retry: { retries: 10, initialRetryTime: 50 },
    });

  async function administer<Result>(action: (admin: Admin) => Promise<Result>) {
    const admin = kafka().admin();
    await admin.connect();
    return action(admin).finally(() => admin.disconnect());
  }

  /** librdkafka's client, as a check on ours. It reads only what was committed. */
  async function kcat(args: string[], input = '') {
    const running = promisify(execFile)('kcat', ['-b', address(), ...args], { maxBuffer: 1 << 28 });
    running.child.stdin!.on('error', () => {}).end(input);
    return (await running).stdout;
  }

  async function topic(numPartitions = 1, configEntries: { name: string; value: string }[] = []) {
    const name = uniqueName();
    await administer(async (admin) => {
      await admin.createTopics({ topics: [{ topic: name, numPartitions, configEntries }], waitForLeaders: false });
      await until(() => admin.fetchTopicOffsets(name).catch(() => false));
    });
    async function send(messages: Message[]) {
      const producer = kafka().producer({ idempotent: true });
      await producer.connect();
      for (let start = 0; start < messages.length; start += 2000) {
        await producer.send({ topic: name, messages: messages.slice(start, start + 2000) });
      }
      await producer.disconnect();
    }
    return {
      name,
      url: `kafka://${address()}/${name}`,
      send,
      sendReadings: (records: { sensor: string }[]) =>
        send(records.map((record) => ({ key: record.sensor, value: JSON.stringify(record) }))),
      read: async () => linesOf(await kcat(['-C', '-t', name, '-e', '-q', '-X', 'fetch.wait.max.ms=20'])),
    };
  }

  /** How many messages the group's checkpoints have got through. */
  const committed = (groupId: string, name: string) =>
    administer(async (admin) => {
      const [{ partitions }] = await admin.fetchOffsets({ groupId, topics: [name] });
      return partitions.reduce((sum, { offset }) => sum + Math.max(0, Number(offset)), 0);
    });

  // A broker's least is 6 seconds, unless it is set up as ours is.
  const shortSession = process.env.KAFKA_BROKERS ? '6s' : '2s';
  return { broker: () => broker!, shortSession, kafka, administer, kcat, topic, committed };
}
