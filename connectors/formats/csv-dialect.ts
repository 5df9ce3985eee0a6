import { decimalMarkOf } from '../../src/records/numbers.js';
import type { DecimalMark } from '../../src/records/table.js';
import { MOST_COLUMNS } from '../../src/records/tables.js';
import { createSplitter, isBlank, isText, isValue, type Separator } from './csv-cells.js';
import { commonest, detectSeparator } from './csv-separator.js';
import { hasContent } from './format.js';

/** How a CSV file is laid out. */
export interface Dialect {
  readonly separator: Separator;
  /** The header's cells, or blanks for a file without one. */
  readonly header: readonly string[];
  /** The index of the first line after any title and header. */
  readonly firstDataIndex: number;
  /** The lines above the header that were passed over, comments aside. */
  readonly titleLines: number;
  readonly hasHeader: boolean;
  /** The columns that hold numbers or dates, where text therefore indicates a header. */
  readonly valueColumns: readonly number[];
  /** A cell like 1.234 in a file with semicolons and no clear decimal mark. Its point may mark thousands. */
  readonly ambiguousNumber?: string;
}

interface Row {
  /** Of its first line, and of the line after its last. */
  readonly index: number;
  readonly end: number;
  readonly cells: readonly string[];
}

/** Settles the dialect from the first lines of a file. Undefined if they hold nothing but comments. */
export function detectDialect(lines: readonly string[], decimal?: DecimalMark): Dialect | undefined {
  const declaration = lines.findIndex((line) => /^"?sep=[,;|\t]"?\s*$/i.test(line));
  const records = gatherRecords(lines, declaration + 1);
  if (records.length === 0) return undefined;
  const texts = records.map(({ text }) => text);
  const separator =
    declaration >= 0 ? (lines[declaration].split('=')[1][0] as Separator) : detectSeparator(texts, decimal);

  const split = createSplitter(separator);
  const rows = records.flatMap(({ index, end, text }): Row | Row[] => {
    const cells = split(text);
    return typeof cells === 'string' || cells.every(isBlank) ? [] : { index, end, cells };
  });
  if (rows.length === 0) return undefined;
  const width = commonest(rows.map(({ cells }) => cells.length)).value;
  const valueColumns = findValueColumns(
    rows.filter(({ cells }) => cells.length === width),
    // A wider file is about to be refused, and should be quickly.
    width > MOST_COLUMNS ? 0 : width,
  );

  // NumPy and gnuplot write the header as a comment.
  const comment = split(lines[rows[0].index - 1]?.match(/^#\s*(.*)/)?.[1] ?? '');
  const isCommentedHeader = typeof comment !== 'string' && comment.length === width && !comment.every(isBlank);
  const header =
    findHeader(rows, width, valueColumns) ??
    (isCommentedHeader ? { index: rows[0].index - 1, end: rows[0].index, cells: comment } : undefined);
  const first = header ?? rows.find(({ cells }) => cells.length === width || cells.some(isValue))!;
  const body = rows.filter(({ index }) => index > first.index);
  return {
    separator,
    header: header ? withRowNames(header.cells, body) : new Array<string>(width).fill(''),
    firstDataIndex: header?.end ?? first.index,
    titleLines: rows.filter(({ index }) => index < first.index).length,
    hasHeader: header !== undefined,
    valueColumns,
    ambiguousNumber: separator === ';' ? findAmbiguousNumber(body, valueColumns) : undefined,
  };
}

/** The lines from `start` that have content, joined where a quoted cell opens on one and closes on a later one. */
function gatherRecords(lines: readonly string[], start: number): { index: number; end: number; text: string }[] {
  const isOdd = lines.map((line) => line.split('"').length % 2 === 0);
  const records = [];
  for (let index = start, end; index < lines.length; index = end) {
    end = index + 1;
    if (!hasContent(lines[index])) continue;
    const last = isOdd[index] && /(^|[\s,;|])"/.test(lines[index]) ? isOdd.indexOf(true, end) : -1;
    if (last >= 0 && /"($|[\s,;|])/.test(lines[last])) end = last + 1;
    records.push({ index, end, text: lines.slice(index, end).join('\n') });
  }
  return records;
}

/** R's write.table numbers the rows, and gives that column no place in the header. */
function withRowNames(header: readonly string[], body: readonly Row[]): readonly string[] {
  const isNumbered = ({ cells }: Row, row: number): boolean =>
    cells.length === header.length + 1 && cells[0] === String(row + 1) && !isBlank(cells[header.length]);
  return body.length > 1 && body.every(isNumbered) ? ['', ...header] : header;
}

function findAmbiguousNumber(body: readonly Row[], valueColumns: readonly number[]): string | undefined {
  const cells = body.flatMap((row) => valueColumns.map((column) => row.cells[column] ?? ''));
  return decimalMarkOf(cells) ? undefined : cells.find((cell) => /^\W*[1-9]\d{0,2}\.\d{3}\W*$/.test(cell));
}

/** Judged on the later rows, which are past any title. */
function findValueColumns(rows: readonly Row[], width: number): number[] {
  const body = rows.slice(Math.floor(rows.length / 2));
  return Array.from({ length: width }, (_, column) => column).filter((column) => {
    const cells = body.map((row) => row.cells[column]);
    return cells.filter(isValue).length > cells.filter(isText).length;
  });
}

/** Of the rows above the data, the first with the most names. */
function findHeader(rows: readonly Row[], width: number, valueColumns: readonly number[]): Row | undefined {
  const wide = rows.filter(({ cells }) => cells.length > 1 || width === 1);
  if (valueColumns.length === 0) return wide.find(({ cells }) => cells.length >= width);
  if (isNumbering(wide[0].cells, wide.slice(1))) return wide[0];

  let header: Row | undefined;
  let mostNames = 0;
  for (const row of wide) {
    const hasText = valueColumns.some((column) => isText(row.cells[column]));
    if (!hasText && row.cells.length >= width && valueColumns.some((column) => isValue(row.cells[column]))) break;
    const names = new Set(row.cells.filter(isText)).size;
    if (hasText && names > mostNames) [header, mostNames] = [row, names];
  }
  return header;
}

/** The header 0,1,2 that pandas writes for unnamed columns, over data that could not be mistaken for it. */
function isNumbering(cells: readonly string[], below: readonly Row[]): boolean {
  const names = cells[0] === '' ? cells.slice(1) : cells;
  if (!names.every((name, index) => name === String(index))) return false;
  return cells[0] === '' || (names.length > 1 && below.every((row) => row.cells[0]?.includes('.')));
}
