import { isUtf8 } from 'node:buffer';
import type { Message } from '../messages.js';
import { reasonOf } from '../system-errors.js';
import type { FetchedRecord } from './committed.js';
import type { PayloadReader, SchemaRegistry } from './schema-registry.js';

/** A registry's framing: a zero byte, which no JSON starts with, and the schema's id. */
const FRAME_BYTES = 5;

export type ValuedRecord = FetchedRecord & { readonly value: Buffer };

export async function decodeRecords(
  records: readonly ValuedRecord[],
  partition: number,
  registry: SchemaRegistry | undefined,
): Promise<Message[]> {
  const messages: Message[] = [];
  for (const record of records) {
    const bytes = record.value;
    let value: string | undefined;
    let fault: string | undefined;
    if (bytes[0] !== 0 || bytes.length < FRAME_BYTES) {
      if (isUtf8(bytes)) value = bytes.toString();
      else fault = 'the value is not UTF-8 text';
    } else if (registry) {
      const id = bytes.readUInt32BE(1);
      ({ value, fault } = readPayload(registry.known(id) ?? (await registry.load(id)), bytes.subarray(FRAME_BYTES)));
    } else fault = 'the value is binary; for Avro, give --schema-registry';
    const timestamp = record.timestamp === '-1' ? undefined : Number(record.timestamp);
    messages.push({ partition, offset: Number(record.offset), timestamp, key: keyText(record.key), value, fault });
  }
  return messages;
}

function readPayload(read: PayloadReader, payload: Buffer): Pick<Message, 'value' | 'fault'> {
  try {
    return { value: read(payload) };
  } catch (error) {
    return { fault: `the value cannot be decoded: ${reasonOf(error)}` };
  }
}

/** A binary key, such as a serialised integer, is spelt in hexadecimal so that no two keys become one. */
function keyText(key: Buffer | null): string | undefined {
  if (key === null) return undefined;
  return isUtf8(key) && key.every((byte) => byte >= 0x20) ? key.toString() : `0x${key.toString('hex')}`;
}
