import { InputError } from '../../src/errors.js';
import { resolveName } from '../../src/records/resolve-name.js';
import type { Table } from '../../src/records/table.js';
import { listSome, quote } from '../../src/records/text.js';
import { namesWithoutHeader } from './csv-rows.js';

interface NamedTables {
  readonly name: string;
  readonly tables: AsyncIterable<Table>;
}

/** The rows of several files as one stream, under the first file's spelling of the names. Formats may differ. */
export async function* joinFiles(
  files: Iterable<NamedTables> | AsyncIterable<NamedTables>,
  remark: (message: string) => void,
): AsyncGenerator<Table> {
  let first: { name: string; names: readonly string[] } | undefined;
  for await (const { name, tables } of files) {
    let hasRows = false;
    for await (const table of tables) {
      if (table.names.length > 0) first ??= { name, names: table.names };
      const renamed = first && first.name !== name ? rename(table, first.names) : table;
      // Records may differ from one to the next, but a header speaks for its whole file.
      if (first && !hasRows && !table.fields) compareHeaders({ name, names: renamed.names }, first, remark);
      hasRows = true;
      yield { ...renamed, source: name };
    }
    if (!hasRows) remark(`${name} has no rows.`);
  }
}

function rename(table: Table, known: readonly string[]): Table {
  // The later parts of a file that was cut with split have no header.
  if (!table.fields && table.names.join() === namesWithoutHeader(known.length).join())
    return { ...table, names: known };
  const spellings = new Map(
    table.names.map((name) => {
      const spelling = resolveName(name, known);
      return [name, spelling !== undefined && resolveName(spelling, table.names) === name ? spelling : name];
    }),
  );
  if (table.names.every((name) => spellings.get(name) === name)) return table;
  const respell = (names: readonly string[]): string[] => names.map((name) => spellings.get(name) ?? name);
  return { ...table, names: respell(table.names), fields: table.fields?.map(respell) };
}

interface Header {
  readonly name: string;
  readonly names: readonly string[];
}

function compareHeaders(later: Header, first: Header, remark: (message: string) => void): void {
  const present = new Set(later.names);
  const absent = first.names.filter((name) => !present.has(name));
  const list = listSome(absent.map(quote));
  if (absent.length === first.names.length) {
    throw new InputError(`${later.name} has none of the columns of ${first.name}, which are ${list}.`);
  }
  if (absent.length > 0) remark(`${later.name} lacks ${list}, which ${first.name} has.`);
}
