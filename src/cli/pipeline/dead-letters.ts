import { isUtf8 } from 'node:buffer';
import type { Partition, Piece } from '../../../connectors/feeds/feed.js';
import type { Entry } from '../../../connectors/sinks/journal.js';
import { jsonLine } from '../../../connectors/sinks/json-lines.js';
import { shorten } from '../../records/text.js';

/** Escaping can make text six times as long, and a letter that no topic would take would stop the stream. */
const MOST_BYTES = 1 << 17;
const LONGEST_KEY = 1000;

/** A line for each row, from `firstRow` on, that could not be decoded. */
export function deadLettersOf(
  { table, offsetOf, messages, bytesOf }: Piece,
  firstRow: number,
  { name }: Partition,
): Entry[] {
  const faults = [...(table.faults ?? [])].filter(([row]) => row >= firstRow).sort(([a], [b]) => a - b);
  return faults.map(([row, reason]) => {
    const bytes = bytesOf?.(row);
    const kept = bytes?.subarray(0, MOST_BYTES);
    const key = messages?.[row].key;
    const letter = {
      source: name,
      offset: offsetOf(row),
      line: messages ? undefined : table.lines?.[row],
      reason,
      key: key && shorten(key, LONGEST_KEY),
      ...(kept && (isUtf8(kept) ? { value: kept.toString() } : { valueBase64: kept.toString('base64') })),
      ...(bytes && bytes.length > MOST_BYTES && { truncated: true }),
    };
    return { key: name, text: jsonLine(letter) };
  });
}
