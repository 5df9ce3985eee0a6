import { open } from 'node:fs/promises';
import { StringDecoder } from 'node:string_decoder';
import { z } from 'zod';
import { InputError } from '../../src/errors.js';
import { plainCell } from '../../src/records/cells.js';
import type { Table } from '../../src/records/table.js';
import { columnOf } from '../../src/records/tables.js';
import { type Message, tableFromMessages } from '../messages.js';
import type { SourceBatch } from '../partitions.js';
import { jsonLine } from '../sinks/json-lines.js';
import type { ReadOptions } from './source.js';

const FORMAT = 'evidence-monitor recording';
const VERSION = 1;
const LONGEST_HEADER_BYTES = 4096;

/** It is in no row's `fields`, so it is never monitored. */
export const PARTITION_COLUMN = '\0partition';

const headerSchema = z.object({ version: z.int(), partitions: z.int().min(1) });
const messageSchema = z.object({
  partition: z.int().min(0).optional(),
  offset: z.number(),
  timestamp: z.number().optional(),
  key: z.string().optional(),
  value: z.string().optional(),
  fault: z.string().optional(),
  fields: z.array(z.string()).optional(),
});

/** A recording is this line, and then a line for each `Message`. */
export function recordingHeader(partitions: number): string {
  return `${JSON.stringify({ format: FORMAT, version: VERSION, partitions })}\n`;
}

export function recordedLines({ table, position, messages }: SourceBatch): string {
  const all = messages ?? (table && position ? messagesFromTable(table, position.offsetOf) : []);
  return all.map((message) => `${jsonLine(message)}\n`).join('');
}

/** The rows of a file or a pipe, as messages that read back as the same cells. */
function messagesFromTable(table: Table, offsetOf: (row: number) => number): Message[] {
  const columns = new Map(table.names.map((name, index) => [name, table.columns[index]]));
  return Array.from({ length: table.length }, (_, row): Message => {
    const [offset, fault] = [offsetOf(row), table.faults?.get(row)];
    if (fault !== undefined) return { offset, fault };
    const fields = table.fields?.[row] ?? table.names;
    const cells = fields.map((name) => [name, columns.get(name)?.[row]] as const);
    const record = Object.fromEntries(cells.map(([name, cell]) => [name, Array.isArray(cell) ? [] : plainCell(cell)]));
    const isInOrder = Object.keys(record).every((name, index) => name === fields[index]);
    return { offset, value: JSON.stringify(record), ...(!isInOrder && { fields }) };
  });
}

/** How many partitions a recording began with, or undefined if the file is no recording. */
export async function recordedPartitions(path: string): Promise<number | undefined> {
  const handle = await open(path);
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(LONGEST_HEADER_BYTES)).finally(() => handle.close());
  const [line] = buffer.toString('utf8', 0, bytesRead).split('\n');
  if (!line.startsWith(`{"format":"${FORMAT}"`)) return undefined;
  const { version } = parseLine(line, headerSchema.pick({ version: true }), `${path}:1`);
  if (version > VERSION) {
    throw new InputError(
      `${path} is a recording of version ${version}, and this release reads up to ${VERSION}. Upgrade evidence-monitor.`,
    );
  }
  return parseLine(line, headerSchema, `${path}:1`).partitions;
}

/** A recording that came through a pipe or a decompressor would pass for JSON Lines about offsets. */
export function refuseUnopenedRecording(first: Table, name: string): void {
  if (columnOf(first, 'format')?.[0] === FORMAT) {
    throw new InputError(`${name} holds a recording. Give it as a plain file, not compressed or through a pipe.`);
  }
}

export async function* recordedTables(
  chunks: AsyncIterable<Buffer>,
  path: string,
  options: ReadOptions,
): AsyncGenerator<Table> {
  const decoder = new StringDecoder();
  let [unfinished, count] = ['', 0];
  for await (const chunk of chunks) {
    options.tap?.(chunk);
    const lines = (unfinished + decoder.write(chunk)).split('\n');
    unfinished = lines.pop()!;
    const numbered = lines.map((text) => ({ text, line: ++count })).filter(({ text, line }) => line > 1 && text.trim());
    const messages = numbered.map(({ text, line }) => parseLine(text, messageSchema, `${path}:${line}`));
    const table = tableFromMessages(messages);
    if (table.length === 0) continue;
    yield {
      ...table,
      names: [...table.names, PARTITION_COLUMN],
      columns: [...table.columns, messages.map(({ partition = 0 }) => partition)],
      lines: numbered.map(({ line }) => line),
      notation: options.notation,
    };
  }
  if (unfinished !== '' && !options.signal.aborted) {
    options.remark(`${path}:${count + 1}: the line was never finished, and is left out.`);
  }
}

function parseLine<Schema extends z.ZodType>(text: string, schema: Schema, place: string): z.output<Schema> {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw new InputError(`${place}: this line of the recording is damaged. Mend it or remove it.`);
  }
}
