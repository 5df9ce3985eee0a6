import { isMissing } from '../../src/records/cells.js';
import { parseDate } from '../../src/records/dates.js';
import { parseNumber } from '../../src/records/numbers.js';
import type { DecimalMark } from '../../src/records/table.js';
import { createSplitter, isBlank, type Separator } from './csv-cells.js';
import { isComment } from './format.js';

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
  /** The columns that hold numbers or dates, in which text gives a header away. */
  readonly valueColumns: readonly number[];
}

/** On a tie the comma loses, because it also turns up inside numbers. */
const SEPARATORS = ['\t', ';', '|', ','] as const;

interface Row {
  readonly index: number;
  readonly cells: readonly string[];
}

/** Settles the dialect from the first lines of a file. Undefined if they hold nothing but comments. */
export function detectDialect(lines: readonly string[], decimal?: DecimalMark): Dialect | undefined {
  const declaration = lines.findIndex((line) => /^"?sep=[,;|\t]"?\s*$/i.test(line));
  const content = lines.flatMap((line, index) =>
    index <= declaration || isBlank(line) || isComment(line) ? [] : index,
  );
  if (content.length === 0) return undefined;
  const separator =
    declaration >= 0
      ? (lines[declaration].split('=')[1][0] as Separator)
      : detectSeparator(
          content.map((index) => lines[index]),
          decimal,
        );

  const split = createSplitter(separator);
  const rows = content.flatMap((index) => {
    const cells = split(lines[index]);
    return typeof cells === 'string' || cells.every(isBlank) ? [] : { index, cells };
  });
  if (rows.length === 0) return undefined;
  const width = commonest(rows.map(({ cells }) => cells.length)).value;
  const valueColumns = findValueColumns(
    rows.filter(({ cells }) => cells.length === width),
    width,
  );

  // NumPy and gnuplot write the header as a comment.
  const comment = split(lines[rows[0].index - 1]?.match(/^#\s*(.*)/)?.[1] ?? '');
  const isCommentedHeader = typeof comment !== 'string' && comment.length === width && !comment.every(isBlank);
  const header =
    findHeader(rows, width, valueColumns) ??
    (isCommentedHeader ? { index: rows[0].index - 1, cells: comment } : undefined);
  const first = header ?? rows.find(({ cells }) => cells.length === width || cells.some(isValue))!;
  return {
    separator,
    header: header?.cells ?? new Array<string>(width).fill(''),
    firstDataIndex: first.index + (header ? 1 : 0),
    titleLines: rows.filter(({ index }) => index < first.index).length,
    hasHeader: header !== undefined,
    valueColumns,
  };
}

/** Neither a number, a date nor a missing value. */
export function isText(cell: string | undefined): boolean {
  return cell !== undefined && !isMissing(cell) && !isValue(cell);
}

function isValue(cell: string): boolean {
  const readings = [parseNumber(cell), parseNumber(cell, 'comma'), parseDate(cell), parseDate(cell, 'month-first')];
  return !readings.every(Number.isNaN);
}

/** The separator that cuts the most lines into the same number of cells. */
function detectSeparator(lines: readonly string[], decimal: DecimalMark | undefined): Separator {
  // Under a lone name, 1,5 is one number and not two.
  const isLoneColumn = (decimal === 'comma' || !lines[0].includes(',')) && !/[\t;|]/.test(lines[0]);
  if (isLoneColumn && lines.length > 1 && lines.slice(1).filter(isText).length <= lines.length / 10) {
    if (lines.slice(1).every((line) => !/\d[ \t]+\d/.test(line)) && !/\d +\d/.test(lines[0])) return '\n';
  }
  const agreement = (separator: Separator): number => {
    const splits = lines.map(createSplitter(separator));
    const { value, count } = commonest(splits.map((cells) => (typeof cells === 'string' ? 0 : cells.length)));
    return value > 1 ? count : 0;
  };
  const scores = SEPARATORS.map(agreement);
  const best = Math.max(...scores);
  if (best > 0) return SEPARATORS[scores.indexOf(best)];
  const lastCells = lines[lines.length - 1].trim().split(/\s+/);
  return agreement(' ') > lines.length / 2 && lastCells.some(isValue) ? ' ' : ',';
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

function commonest(values: readonly number[]): { value: number; count: number } {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const [[value, count]] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { value, count };
}
