import { ConfigurationError } from '../../src/errors.js';

const BROKER = /^(?:[\w.-]+)(?::(\d{1,5}))?$/;

/** What Kafka allows in the name of a topic. */
export const TOPIC_NAME = /^[\w.-]{1,249}$/;

export interface TopicAddress {
  readonly brokers: readonly string[];
  readonly topic: string;
}

/** Reads `kafka://host:port,host:port/topic`. A bad address is not quoted, because it may hold a password. */
export function parseAddress(location: string): TopicAddress {
  if (location.includes('@')) {
    throw new ConfigurationError(
      'A kafka:// address takes no user or password. Put them under kafka.sasl in the configuration.',
    );
  }
  const [, list = '', topic = ''] = /^kafka:\/\/([^/]*)\/(.*)$/i.exec(location) ?? [];
  const brokers = list.split(',');
  const ports = brokers.map((broker) => (BROKER.test(broker) ? Number(BROKER.exec(broker)?.[1] ?? 9092) : 0));
  if (ports.some((port) => port < 1 || port > 65_535) || !TOPIC_NAME.test(topic)) {
    throw new ConfigurationError(
      'Expected an address such as kafka://localhost:9092/readings, with a topic of letters, digits, ".", "_" and "-".',
    );
  }
  return { brokers: brokers.map((broker, index) => `${broker.split(':')[0]}:${ports[index]}`), topic };
}
