import type { Message, Producer } from 'kafkajs';
import type { Entry } from '../sinks/journal.js';

/** A broker takes about 1 MiB in a batch, and kafkajs does not split one. */
const BATCH_BYTES = 1 << 19;
const OVERHEAD_BYTES = 32;

export async function sendAll(
  sender: Pick<Producer, 'send'>,
  topic: string,
  messages: readonly Message[],
): Promise<void> {
  let [batch, bytes] = [new Array<Message>(), 0];
  for (const message of messages) {
    const size = Buffer.byteLength(message.key ?? '') + Buffer.byteLength(message.value ?? '') + OVERHEAD_BYTES;
    if (batch.length > 0 && bytes + size > BATCH_BYTES) {
      await sender.send({ topic, messages: batch });
      [batch, bytes] = [[], 0];
    }
    batch.push(message);
    bytes += size;
  }
  if (batch.length > 0) await sender.send({ topic, messages: batch });
}

export function messagesOf(entries: readonly Entry[]): Message[] {
  return entries.map(({ key, text }) => ({ key, value: text }));
}
