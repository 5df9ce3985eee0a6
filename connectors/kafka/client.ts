import { connect as connectPlainly, isIP, type Socket } from 'node:net';
import { connect as connectSecurely, type ConnectionOptions } from 'node:tls';
import type { Admin, Cluster, Consumer, ConsumerConfig, ITopicConfig, Kafka, Producer } from 'kafkajs';
import { defer, firstValueFrom, retry } from 'rxjs';
import type { Context } from '../context.js';
import { readSetting, reveal } from '../secrets.js';
import { backOffDelay, sleep, within } from '../sleep.js';
import { describeFailure, hasType, isTransient } from './errors.js';
import kafkajs from './library.js';

const FIRST_CONTACT_MILLISECONDS = 8000;
const LONGEST_BACK_OFF = 5000;
/** kafkajs gives up within seconds, so that waiting out a failure is left to callers who can say so and be stopped. */
const RETRY = { retries: 5, initialRetryTime: 40, maxRetryTime: 1000 };

/** The connections to one cluster. */
export class Client {
  /** The cluster's id. */
  id = '';
  private readonly kafka: Kafka;
  private readonly sockets = new Set<Socket>();
  private isClosed = false;

  private constructor(
    brokers: readonly string[],
    readonly context: Context,
  ) {
    const { environment, kafka } = context;
    const { sasl, tls } = kafka;
    const read = (key: keyof NonNullable<typeof tls>): string | undefined =>
      tls?.[key] && readSetting(tls[key], `kafka.tls.${key}`);
    const security = tls && { ca: read('ca'), cert: read('certificate'), key: read('key') };
    this.kafka = new kafkajs.Kafka({
      clientId: 'evmon',
      brokers: [...brokers],
      sasl: sasl && {
        mechanism: sasl.mechanism as 'plain',
        username: reveal(sasl.username, 'kafka.sasl.username', environment),
        password: reveal(sasl.password, 'kafka.sasl.password', environment),
      },
      socketFactory: ({ host, port, onConnect }) => this.openSocket(host, port, security, onConnect),
      connectionTimeout: 5000,
      retry: RETRY,
      logLevel: kafkajs.logLevel.NOTHING,
    });
  }

  /** A cluster that does not answer at start-up is an error, since the address or the password is likely wrong. */
  static async connect(brokers: readonly string[], context: Context): Promise<Client> {
    const client = new Client(brokers, context);
    try {
      const description = await within(
        FIRST_CONTACT_MILLISECONDS,
        client.administer((admin) => admin.describeCluster()),
      );
      if (!description) throw new Error('no answer in time');
      client.id = description.clusterId;
      return client;
    } catch (error) {
      client.close();
      const reason = describeFailure(error);
      throw new Error(`Cannot connect to Kafka at ${brokers.join()}: ${reason}. ${adviceOn(reason)}`, { cause: error });
    }
  }

  consumer(configuration: ConsumerConfig): Consumer {
    const retry = { ...RETRY, restartOnFailure: () => Promise.resolve(false) };
    return this.kafka.consumer({ allowAutoTopicCreation: false, retry, ...configuration });
  }

  producer(transactionalId?: string): Producer {
    return this.kafka.producer({
      transactionalId,
      idempotent: transactionalId === undefined,
      maxInFlightRequests: 1,
      allowAutoTopicCreation: false,
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    });
  }

  /** The layer below a consumer, which can fetch without a group. kafkajs hands it only to partition assigners. */
  cluster(readUncommitted: boolean): Cluster {
    const clusters: Cluster[] = [];
    const capture: typeof kafkajs.PartitionAssigners.roundRobin = (parts) => {
      clusters.push(parts.cluster);
      return kafkajs.PartitionAssigners.roundRobin(parts);
    };
    this.consumer({ groupId: 'never joined', readUncommitted, metadataMaxAge: 10_000, partitionAssigners: [capture] });
    return clusters[0];
  }

  async administer<Result>(action: (admin: Admin) => Promise<Result>): Promise<Result> {
    const admin = this.kafka.admin();
    try {
      await admin.connect();
      return await action(admin);
    } finally {
      await admin.disconnect();
    }
  }

  /** Makes a topic unless it exists, and tells whether it did. The broker's defaults fill in what is not given. */
  async ensureTopic(configuration: ITopicConfig): Promise<boolean> {
    const { topic } = configuration;
    return this.administer(async (admin) => {
      if ((await admin.listTopics()).includes(topic)) return false;
      const isNew = await admin
        .createTopics({ topics: [configuration], waitForLeaders: false })
        .catch((error: unknown) => {
          if (isTransient(error)) throw error;
          throw new Error(`Cannot create the topic ${topic}: ${describeFailure(error)}.`, { cause: error });
        });
      // The brokers hear of a new topic a moment after the controller has made it.
      const delay = (error: unknown, attempts: number): Promise<void> => {
        if (!hasType(error, 'UNKNOWN_TOPIC_OR_PARTITION', 'NOT_LEADER_FOR_PARTITION', 'LEADER_NOT_AVAILABLE'))
          throw error;
        return sleep(backOffDelay(attempts - 1, LONGEST_BACK_OFF), this.context.signal);
      };
      await firstValueFrom(defer(() => admin.fetchTopicOffsets(topic)).pipe(retry({ count: 5, delay })));
      return isNew;
    });
  }

  /** False too if this user may not ask. */
  async isCompacted(topic: string): Promise<boolean> {
    const resource = { type: kafkajs.ConfigResourceTypes.TOPIC, name: topic, configNames: ['cleanup.policy'] };
    const answer = await this.administer((admin) =>
      admin.describeConfigs({ resources: [resource], includeSynonyms: false }),
    ).catch(() => undefined);
    return answer?.resources[0].configEntries[0]?.configValue.includes('compact') ?? false;
  }

  /** Logs a failure that may pass, and waits before the next attempt. Throws any other. */
  async backOff(error: unknown, earlierFailures: number): Promise<void> {
    if (!isTransient(error)) throw error;
    if (this.context.signal.aborted) return;
    if (earlierFailures % 20 === 0) this.context.log.warn(`Kafka: ${describeFailure(error)}. Trying again.`);
    await sleep(backOffDelay(earlierFailures, LONGEST_BACK_OFF), this.context.signal);
  }

  /** Repeats an action until it works, or the program is told to stop. */
  retry<Result>(action: (isRepeat: boolean) => Promise<Result>): Promise<Result> {
    let attempts = 0;
    const delay = (error: unknown): Promise<void> => {
      if (!this.context.signal.aborted || !isTransient(error)) return this.backOff(error, attempts - 1);
      throw new Error(`Stopped while Kafka was unavailable: ${describeFailure(error)}.`, { cause: error });
    };
    return firstValueFrom(defer(() => action(attempts++ > 0)).pipe(retry({ delay })));
  }

  /** Ends every connection, so that nothing of kafkajs can keep the process alive. */
  close(): void {
    this.isClosed = true;
    for (const socket of this.sockets) socket.destroy(new Error('the client is closed'));
  }

  private openSocket(
    host: string,
    port: number,
    security: ConnectionOptions | undefined,
    onConnect: () => void,
  ): Socket {
    if (this.isClosed) throw new Error('the client is closed');
    const socket = security
      ? connectSecurely({ host, port, servername: isIP(host) ? undefined : host, ...security }, onConnect)
      : connectPlainly({ host, port }, onConnect);
    this.sockets.add(socket);
    return socket
      .setKeepAlive(true, 60_000)
      .setNoDelay(true)
      .once('close', () => this.sockets.delete(socket));
  }
}

function adviceOn(reason: string): string {
  if (/SASL|authentic/i.test(reason)) return 'Check the mechanism, username and password under kafka.sasl.';
  if (/certificate|altnames/i.test(reason)) return 'Check the files under kafka.tls.';
  if (/ECONNREFUSED|ENOTFOUND|EAI_AGAIN/.test(reason)) return 'Check the address, and that the broker is running.';
  return 'Check the address, and whether the broker expects kafka.tls or kafka.sasl.';
}
