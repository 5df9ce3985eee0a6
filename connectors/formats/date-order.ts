import { InputError } from '../../src/errors.js';
import { WARM_UP_ROWS } from '../../src/monitor/profile.js';
import { dateOrdersOf } from '../../src/records/dates.js';
import type { DateOrder, Table } from '../../src/records/table.js';
import { columnOf, sliceTable } from '../../src/records/tables.js';

/** One order must lead by this many dates to end the search, since a single date could be a typo. */
const DECISIVE_LEAD = 3;

/**
 * Where the first dates fit both orders, as a day of readings from 01/02/2024 does, looks ahead in a second reading
 * for dates that fit only one, and passes on the answer in each table's notation.
 */
export async function* withDateOrder(
  tables: AsyncIterable<Table>,
  readAgain: () => AsyncIterable<Table>,
): AsyncGenerator<Table> {
  let buffered: Table[] | undefined = [];
  let dateOrder: DateOrder | undefined;
  const noted = (table: Table): Table => (dateOrder ? { ...table, notation: { ...table.notation, dateOrder } } : table);
  for await (const table of tables) {
    if (!buffered) yield noted(table);
    else if (rowsIn((buffered = [...buffered, table])) >= WARM_UP_ROWS) {
      const name = findAmbiguousColumn(buffered);
      if (name !== undefined) dateOrder = await lookAhead(readAgain(), name);
      yield* buffered.map(noted);
      buffered = undefined;
    }
  }
  yield* buffered ?? [];
}

function rowsIn(tables: readonly Table[]): number {
  return tables.reduce((rows, { length }) => rows + length, 0);
}

function findAmbiguousColumn(tables: readonly Table[]): string | undefined {
  const sample = tables.map((table) => sliceTable(table, 0, WARM_UP_ROWS));
  const first = sample.find(({ names }) => names.length > 0);
  return first?.names.find((name) => {
    const cells = sample.flatMap((table) => Array.from(columnOf(table, name) ?? { length: table.length }));
    const fits = cells.slice(0, WARM_UP_ROWS).map((cell) => dateOrdersOf(cell).length);
    return !fits.includes(1) && fits.filter((count) => count === 2).length > fits.length / 2;
  });
}

async function lookAhead(tables: AsyncIterable<Table>, name: string): Promise<DateOrder | undefined> {
  let leadOfDayFirst = 0;
  try {
    search: for await (const table of tables) {
      for (const cell of Array.from(columnOf(table, name) ?? [])) {
        const orders = dateOrdersOf(cell);
        if (orders.length === 1) leadOfDayFirst += orders[0] === 'day-first' ? 1 : -1;
        if (Math.abs(leadOfDayFirst) === DECISIVE_LEAD) break search;
      }
    }
  } catch (error) {
    // The first reading will meet the same fault, after it has delivered the rows before it.
    if (!(error instanceof InputError)) throw error;
  }
  if (leadOfDayFirst === 0) return undefined;
  return leadOfDayFirst > 0 ? 'day-first' : 'month-first';
}
