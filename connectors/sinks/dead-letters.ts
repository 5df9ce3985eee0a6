import { isUtf8 } from 'node:buffer';
import type { SourceBatch } from '../partitions.js';
import type { Entry } from './journal.js';
import { jsonLine } from './json-lines.js';
import { shorten } from '../../src/records/text.js';

/** Escaping can make text six times as long, and a letter that no topic would take would stop the stream. */
const MOST_BYTES = 1 << 17;
const LONGEST_KEY = 1000;

/** A line for each row that could not be decoded. */
export function deadLettersOf({ partition: { name }, table, position, messages, bytesOf }: SourceBatch): Entry[] {
  const faults = [...(table?.faults ?? [])].sort(([a], [b]) => a - b);
  return faults.map(([row, reason]) => {
    const bytes = bytesOf?.(row);
    const kept = bytes?.subarray(0, MOST_BYTES);
    const key = messages?.[row].key;
    const letter = {
      source: name,
      offset: position?.offsetOf(row),
      line: messages ? undefined : table?.lines?.[row],
      reason,
      key: key && shorten(key, LONGEST_KEY),
      ...(kept && (isUtf8(kept) ? { value: kept.toString() } : { valueBase64: kept.toString('base64') })),
      ...(bytes && bytes.length > MOST_BYTES && { truncated: true }),
    };
    return { key: name, text: jsonLine(letter) };
  });
}
