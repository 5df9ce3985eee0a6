import { ConfigurationError } from '../../src/errors.js';
import type { Context } from '../context.js';
import { isPath, isTopic } from '../location.js';
import { alertmanager } from './alertmanager.js';
import { fileJournal } from './file-journal.js';
import type { Journal } from './journal.js';
import { slack } from './slack.js';
import { webhook } from './webhook.js';

export const receiverTypes = { webhook, slack, alertmanager };

/** @param isDurable Whether a checkpoint will vouch for what is written. */
export async function openJournal(destination: string, isDurable: boolean, context: Context): Promise<Journal> {
  if (isPath(destination)) return fileJournal(destination, isDurable);
  if (isTopic(destination)) return (await import('../kafka/topic-journal.js')).topicJournal(destination, context);
  throw new ConfigurationError(
    `Cannot write to ${destination.split(':')[0]}:// addresses. Give a file or a kafka:// topic, or use --webhook.`,
  );
}
