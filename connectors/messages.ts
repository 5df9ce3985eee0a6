import { KEY_COLUMN, TIMESTAMP_COLUMN } from '../src/records/message-columns.js';
import type { Table } from '../src/records/table.js';
import { JsonRecords } from './formats/json-records.js';

/** One record as it came from a topic, which is also a line of a recording. */
export interface Message {
  readonly partition?: number;
  readonly offset: number;
  /** Milliseconds since 1970. */
  readonly timestamp?: number;
  readonly key?: string;
  /** JSON text, whatever the encoding on the wire. */
  readonly value?: string;
  /** Why there is no value. */
  readonly fault?: string;
  /** The order of the value's fields, where parsing would change it. */
  readonly fields?: readonly string[];
}

/** A row for each message, with its offset in place of a line number. */
export function tableFromMessages(messages: readonly Message[]): Table {
  const parsed = new JsonRecords('').parse(
    messages.map(({ value = '' }) => value),
    messages.map(({ offset }) => offset),
  );
  const added = Object.entries({
    [KEY_COLUMN]: messages.map(({ key }) => key),
    [TIMESTAMP_COLUMN]: messages.map(({ timestamp = NaN }) => new Date(timestamp)),
  }).filter(([name]) => !parsed.names.includes(name));
  return {
    ...parsed,
    names: [...parsed.names, ...added.map(([name]) => name)],
    columns: [...parsed.columns, ...added.map(([, cells]) => cells)],
    faults: new Map([...(parsed.faults ?? [])].map(([row, reason]) => [row, messages[row].fault ?? reason])),
    fields: parsed.fields?.map((fields, row) => messages[row].fields ?? fields),
  };
}
