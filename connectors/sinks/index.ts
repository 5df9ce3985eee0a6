import { ConfigurationError } from '../../src/errors.js';
import type { AlertEvent } from '../../src/monitor/events.js';
import { describeAlert } from '../../src/monitor/sentences.js';
import type { Context } from '../context.js';
import { parseEndpoint } from '../http.js';
import { isPath, isTopic } from '../location.js';
import type { SourceInfo } from '../partitions.js';
import { deadLettersOf } from './dead-letters.js';
import { fileJournal } from './file-journal.js';
import type { Journal } from './journal.js';
import { type Destination, receiverTypes } from './options.js';
import { Outputs } from './outputs.js';
import { RetryQueue } from './retry-queue.js';
import type { Sink } from './sink.js';

/** What is worth waking someone for. */
const PAGING_KINDS = ['change', 'data-quality'] as const;

/** @param isDurable Whether a checkpoint will vouch for what is written. */
export async function openJournal(destination: string, isDurable: boolean, context: Context): Promise<Journal> {
  if (isPath(destination)) return fileJournal(destination, isDurable);
  if (isTopic(destination)) return (await import('../kafka/topic-journal.js')).topicJournal(destination, context);
  throw new ConfigurationError(
    `Cannot write to ${destination.split(':')[0]}:// addresses. Give a file or a kafka:// topic, or use --webhook.`,
  );
}

/** Every receiver's address is checked before any file is touched. After a failure, nothing is left open. */
export async function openOutputs(
  destinations: readonly Destination[],
  sinks: readonly Sink[],
  { name: source, context, keepsCheckpoints }: SourceInfo,
): Promise<Outputs> {
  const outputs = new Outputs(
    sinks,
    destinations.some(({ type }) => type === 'deadLetter') ? deadLettersOf : undefined,
  );
  try {
    for (const [index, { type, to, authorization, kinds = PAGING_KINDS }] of destinations.entries()) {
      if (type === 'out' || type === 'deadLetter') continue;
      const receiver = receiverTypes[type];
      const { url, headers } = parseEndpoint(to, type, context.environment, authorization);
      const bodyOf = (alert: AlertEvent): unknown => receiver.body({ alert, source, sentence: describeAlert(alert) });
      const endpoint = { url: receiver.url?.(url) ?? url, headers };
      const queue = new RetryQueue(`${type} at ${url.host}`, endpoint, bodyOf, context.log);
      const number = destinations.slice(0, index + 1).filter((each) => each.type === type).length;
      outputs.receivers.set(`${type} ${number}`, { queue, kinds });
    }
    for (const { type, to, kinds } of destinations) {
      if (type !== 'out' && type !== 'deadLetter') continue;
      const journal = await openJournal(to, keepsCheckpoints, context);
      outputs.journals.push({ journal, kinds: type === 'out' ? kinds : 'dead letters' });
    }
    return outputs;
  } catch (error) {
    await outputs.close();
    throw error;
  }
}
