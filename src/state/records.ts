import { joinWaiting, separateWaiting, type Waiting } from '../monitor/waiting.js';
import type { PlainCell } from '../records/cells.js';
import type { ColumnLayout, Layout, TimeLayout } from '../records/layout.js';
import type { SchemaDrift } from '../records/schema-drift.js';
import type { Notation } from '../records/table.js';
import type { FrozenTable } from '../records/tables.js';
import type { UndecidedColumns } from '../records/undecided-columns.js';
import type { Codec } from './codec.js';
import { array, mapped, named, nonEmpty, nullable, optional, pair, struct } from './combinators.js';
import { boolean, count, integer, literal, number, text } from './primitives.js';

const decimal = optional(literal('point', 'comma'));
const dateOrder = optional(literal('day-first', 'month-first'));

export const layout = struct<Layout>({
  time: nullable(
    struct<TimeLayout>({
      name: text,
      kind: literal('date', 'number'),
      unit: optional(literal('seconds', 'milliseconds', 'microseconds', 'nanoseconds', 'digits', 'serial')),
      dateOrder,
      decimal,
      clock: optional(text),
    }),
  ),
  columns: nonEmpty(struct<ColumnLayout>({ name: text, kind: literal('number', 'category', 'empty'), decimal })),
  leftOut: array(struct({ name: text, reason: text })),
});

export const schemaDrift = struct<SchemaDrift, Layout>({
  names: array(text),
  lateFields: count,
  mismatches: named(
    'oddCells',
    array(nullable(number), ({ columns }) => columns.length),
  ),
  latestTime: number,
  hasUnreadableTime: boolean,
  hasRepeatedTime: boolean,
  hasBackwardTime: boolean,
});

const place = integer(0, ({ columns }: Layout) => columns.length - 1);

export const undecidedColumns = struct<UndecidedColumns, Layout>({
  unknownDecimal: named('unmarked', array(place)),
  untyped: named('dormant', array(struct<UndecidedColumns['untyped'][number], Layout>({ place, labels: array(text) }))),
});

const isLiteral = (cell: unknown): cell is Exclude<PlainCell, number> =>
  cell === null || typeof cell === 'string' || typeof cell === 'boolean';

const cell: Codec<PlainCell> = {
  write: (value) => (isLiteral(value) ? value : number.write(value)),
  read: (stored, context, parent) => (isLiteral(stored) ? stored : number.read(stored, context, parent)),
};

const oneRow = struct<FrozenTable>({
  names: array(text),
  columns: array(array(cell, 1), (_, { names }) => names.length),
  length: integer(1, 1),
  faults: array(pair(count, text)),
  lines: optional(array(count, 1)),
  fields: optional(array(array(text), 1)),
  notation: optional(struct<Notation>({ decimal, dateOrder })),
  source: optional(text),
});

/** The rows before the columns are settled. Each is stored as its own table, so chunking changes nothing. */
export const firstRows: Codec<Waiting[], { readonly rows: number }> = mapped(
  array(struct<Waiting, { readonly rows: number }>({ row: integer(0, ({ rows }) => rows - 1), table: oneRow })),
  separateWaiting,
  joinWaiting,
);
