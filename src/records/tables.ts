import { plainCell, type PlainCell } from './cells.js';
import { KEY_COLUMN, TIMESTAMP_COLUMN } from './message-columns.js';
import type { Notation, Table } from './table.js';
import { detach } from './text.js';

/** This limit also ends the recursion on a circular record. */
const DEEPEST_NESTING = 32;
export const MOST_COLUMNS = 10_000;
/** A long name is repeated in every field nested under it. */
const LONGEST_NAME = 1000;
/** Columns past this many are sparse, or records that each bring new names would take quadratic memory. */
export const MOST_DENSE_COLUMNS = 256;

type Positions = readonly number[] | Uint32Array;
type Cells = { length: number; [position: number]: unknown };

/** A table as plain JSON data. */
export interface FrozenTable {
  names: string[];
  columns: PlainCell[][];
  length: number;
  faults: [position: number, reason: string][];
  lines?: number[];
  fields?: string[][];
  notation?: Notation;
  source?: string;
}

/** Nested objects become dotted names, and a bare number the column `value`. Anything else is a faulty row. */
export function tableFromRecords(records: readonly unknown[]): Table {
  const columns = new Map<string, Cells>();
  const faults = new Map<number, string>();
  const fields: string[][] = [];
  const flat: FlatRecord = { names: [], cells: [], size: 0 };
  // Most records have the fields of the one before, which saves looking up their columns.
  let shape: string[] = [];
  let shapeColumns: Cells[] = [];

  for (let position = 0; position < records.length; position++) {
    const fault = flattenRecord(records[position], flat);
    if (fault !== undefined) {
      faults.set(position, fault);
      fields.push([]);
      continue;
    }
    if (!hasShape(flat, shape)) {
      shape = flat.names.slice(0, flat.size);
      for (const name of shape) if (!columns.has(name)) columns.set(name, emptyColumn(records.length, columns.size));
      shapeColumns = shape.map((name) => columns.get(name)!);
    }
    for (let field = 0; field < flat.size; field++) shapeColumns[field][position] = flat.cells[field];
    fields.push(shape);
  }
  return { names: [...columns.keys()], columns: [...columns.values()], length: records.length, faults, fields };
}

/** The rows at `positions`, in that order. */
export function selectRows(table: Table, positions: Positions): Table {
  const pick = <Cell>(cells: ArrayLike<Cell>): Cell[] => {
    const picked = new Array<Cell>(positions.length);
    for (let row = 0; row < positions.length; row++) picked[row] = cells[positions[row]];
    return picked;
  };
  const faults = new Map<number, string>();
  if (table.faults?.size) {
    positions.forEach((position, index) => {
      const fault = table.faults?.get(position);
      if (fault !== undefined) faults.set(index, fault);
    });
  }
  return {
    names: table.names,
    columns:
      table.fields && table.names.length > MOST_DENSE_COLUMNS
        ? pickSparse(table, table.fields, positions)
        : table.columns.map(pick),
    length: positions.length,
    faults,
    lines: table.lines && pick(table.lines),
    fields: table.fields && pick(table.fields),
    notation: table.notation,
    source: table.source,
  };
}

/** The column at `place` of a table that may be mostly holes. */
export function emptyColumn(length: number, place: number): Cells {
  return place < MOST_DENSE_COLUMNS ? new Array<unknown>(length) : { length };
}

function pickSparse(table: Table, fields: NonNullable<Table['fields']>, positions: Positions): ArrayLike<unknown>[] {
  const places = placesOf(table.names);
  const columns = table.names.map((_, place) => emptyColumn(positions.length, place));
  const unlisted = [KEY_COLUMN, TIMESTAMP_COLUMN].filter((name) => places.has(name));
  positions.forEach((position, row) => {
    for (const name of unlisted.length > 0 ? [...fields[position], ...unlisted] : fields[position]) {
      const place = places.get(name)!;
      columns[place][row] = table.columns[place][position];
    }
  });
  return columns;
}

/** The rows from `start` up to, but not including, `end`. */
export function sliceTable(table: Table, start: number, end: number = table.length): Table {
  if (start === 0 && end >= table.length) return table;
  const positions: number[] = [];
  for (let position = start; position < Math.min(end, table.length); position++) positions.push(position);
  return selectRows(table, positions);
}

/** One table after another, with every name that any of them has. */
export function concatenateTables(tables: readonly Table[]): Table {
  const parts = tables.filter((table) => table.length > 0);
  if (parts.length === 1) return parts[0];
  const total = parts.reduce((sum, { length }) => sum + length, 0);
  const join = <Cell>(cellsOf: (table: Table) => ArrayLike<Cell> | undefined): Cell[] => {
    const joined = new Array<Cell | undefined>(total);
    let row = 0;
    for (const table of parts) {
      const cells = cellsOf(table);
      for (let position = 0; position < table.length; position++) joined[row++] = cells?.[position];
    }
    return joined as Cell[];
  };

  const names = [...new Set(parts.flatMap((table) => table.names))];
  const columns = names.map((name) => join((table) => columnOf(table, name)));
  const faults = new Map<number, string>();
  let length = 0;
  for (const table of parts) {
    for (const [position, fault] of table.faults ?? []) faults.set(length + position, fault);
    length += table.length;
  }
  const hasFields = parts.some((table) => table.fields ?? table.names.length < names.length);
  return {
    names,
    columns,
    length,
    faults,
    lines: parts.every((table) => table.lines) ? join((table) => table.lines) : undefined,
    fields: hasFields
      ? join((table) => table.fields ?? new Array<Table['names']>(table.length).fill(table.names))
      : undefined,
    notation: parts.at(0)?.notation,
    source: parts.at(0)?.source,
  };
}

type Origin = Pick<Table, 'source' | 'notation' | 'lines' | 'fields'>;

/** Whether joining the rows of two tables would lose nothing of where they came from and how they are spelt. */
export function haveSameOrigin(first: Origin, second: Origin): boolean {
  return (
    first.source === second.source &&
    first.notation?.decimal === second.notation?.decimal &&
    first.notation?.dateOrder === second.notation?.dateOrder &&
    !first.lines === !second.lines &&
    !first.fields === !second.fields
  );
}

export function isSameList(first: readonly string[], second: readonly string[]): boolean {
  return first === second || (first.length === second.length && first.every((name, place) => name === second[place]));
}

/** The cells under `name`, if the table has that column. */
export function columnOf(table: Table, name: string): ArrayLike<unknown> | undefined {
  const index = table.names.length > MOST_DENSE_COLUMNS ? placesOf(table.names).get(name) : table.names.indexOf(name);
  return index === undefined || index < 0 ? undefined : table.columns[index];
}

const knownPlaces = new WeakMap<readonly string[], Map<string, number>>();

/** Searching a wide table once for each of its names would take quadratic time. */
function placesOf(names: readonly string[]): Map<string, number> {
  const places = knownPlaces.get(names) ?? new Map(names.map((name, place) => [name, place]));
  knownPlaces.set(names, places);
  return places;
}

/** The names that the table's own rows have, in order of first appearance. */
export function namesInUse(table: Table): string[] {
  return table.fields ? [...new Set([...new Set(table.fields)].flat())] : [...table.names];
}

/** A copy that survives JSON and then decodes exactly as the original does. */
export function freezeTable(table: Table): FrozenTable {
  const names = namesInUse(table);
  return {
    names,
    columns: names.map((name) => Array.from(columnOf(table, name) ?? [], keptCell)),
    length: table.length,
    faults: [...(table.faults ?? [])],
    ...(table.lines && { lines: Array.from(table.lines) }),
    ...(table.fields && { fields: table.fields.map((fields) => [...fields]) }),
    ...(table.notation && { notation: table.notation }),
    ...(table.source !== undefined && { source: table.source }),
  };
}

/** A plain cell that does not keep the text that it was sliced from in memory. */
export function keptCell(raw: unknown): PlainCell {
  const cell = plainCell(raw);
  return typeof cell === 'string' ? detach(cell) : cell;
}

export function thawTable(frozen: FrozenTable): Table {
  return { ...frozen, faults: new Map(frozen.faults) };
}

/** Scratch space for one record: the first `size` names and cells. */
interface FlatRecord {
  names: string[];
  cells: unknown[];
  size: number;
}

/** Fills `flat`, or returns why the record is unusable. */
function flattenRecord(record: unknown, flat: FlatRecord): string | undefined {
  flat.size = 0;
  const fields = typeof record === 'number' || typeof record === 'bigint' ? { value: record } : record;
  if (!isNested(fields)) return `expected an object or a number, found ${describeKind(record)}`;
  return flattenFields(fields, '', 1, flat);
}

function flattenFields(
  fields: Record<string, unknown>,
  prefix: string,
  depth: number,
  flat: FlatRecord,
): string | undefined {
  if (depth > DEEPEST_NESTING) return `nested more than ${DEEPEST_NESTING} levels deep`;
  for (const field of Object.keys(fields)) {
    const cell = fields[field];
    if (prefix.length + field.length > LONGEST_NAME)
      return `a name is longer than the limit of ${LONGEST_NAME} characters`;
    if (isNested(cell)) {
      const fault = flattenFields(cell, `${prefix}${field}.`, depth + 1, flat);
      if (fault !== undefined) return fault;
    } else {
      if (flat.size === MOST_COLUMNS) return `there are more fields than the limit of ${MOST_COLUMNS}`;
      flat.names[flat.size] = prefix + field;
      flat.cells[flat.size++] = cell;
    }
  }
  return undefined;
}

function hasShape(flat: FlatRecord, shape: readonly string[]): boolean {
  if (flat.size !== shape.length) return false;
  for (let field = 0; field < flat.size; field++) if (flat.names[field] !== shape[field]) return false;
  return true;
}

function isNested(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return !(Array.isArray(value) || value instanceof Date || ArrayBuffer.isView(value));
}

function describeKind(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value === 'object') return value instanceof Date ? 'a date' : 'a list';
  return typeof value === 'string' ? 'text' : `a ${typeof value}`;
}
