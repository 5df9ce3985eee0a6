import type { LayoutOptions } from './layout.js';
import type { Table } from './table.js';

/** A table of Kafka messages has these columns, but in no row's `fields`, so they are not monitored unless named. */
export const [KEY_COLUMN, TIMESTAMP_COLUMN] = ['kafka.key', 'kafka.timestamp'];

/** Makes fields of the message columns that the options name, and drops the others. A value's own field wins. */
export function selectMessageColumns(given: Table, { key, time, columns = [] }: LayoutOptions): Table {
  return [KEY_COLUMN, TIMESTAMP_COLUMN].reduce((table, name): Table => {
    const place = table.names.indexOf(name);
    // Rows of one shape share their list of fields, and later stages count on that for speed.
    const shapes = place < 0 ? [] : [...new Set(table.fields)];
    if (shapes.length === 0 || shapes.some((fields) => fields.includes(name))) return table;
    if (![key, time, ...columns].includes(name))
      return { ...table, names: table.names.toSpliced(place, 1), columns: table.columns.toSpliced(place, 1) };
    const extended = new Map(shapes.map((fields) => [fields, [...fields, name]]));
    return { ...table, fields: table.fields?.map((fields) => extended.get(fields)!) };
  }, given);
}
