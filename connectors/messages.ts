import type { Table } from '../src/records/table.js';
import { JsonRecords } from './formats/json-records.js';

const KEY_COLUMN = 'kafka.key';
const TIMESTAMP_COLUMN = 'kafka.timestamp';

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
export function tableFromMessages(messages: readonly Message[], namedColumns: readonly unknown[] = []): Table {
  const parsed = new JsonRecords('').parse(
    messages.map(({ value = '' }) => value),
    messages.map(({ offset }) => offset),
  );
  let table: Table = {
    ...parsed,
    faults: new Map([...(parsed.faults ?? [])].map(([row, reason]) => [row, messages[row].fault ?? reason])),
    fields: parsed.fields?.map((fields, row) => messages[row].fields ?? fields),
  };
  if (namedColumns.includes(KEY_COLUMN)) {
    table = withColumn(
      table,
      KEY_COLUMN,
      messages.map(({ key }) => key),
    );
  }
  if (namedColumns.includes(TIMESTAMP_COLUMN)) {
    table = withColumn(
      table,
      TIMESTAMP_COLUMN,
      messages.map(({ timestamp = NaN }) => new Date(timestamp)),
    );
  }
  return table;
}

function withColumn(table: Table, name: string, cells: readonly unknown[]): Table {
  if (table.names.includes(name)) return table;
  // Rows of one shape share their list of fields, and later stages count on that for speed.
  const extended = new Map([...new Set(table.fields)].map((fields) => [fields, [...fields, name]]));
  return {
    ...table,
    names: [...table.names, name],
    columns: [...table.columns, cells],
    fields: table.fields?.map((fields) => extended.get(fields)!),
  };
}
