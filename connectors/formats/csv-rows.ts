import { InputError } from '../../src/errors.js';
import { isMissing } from '../../src/records/cells.js';
import type { Table } from '../../src/records/table.js';
import { emptyColumn, MOST_COLUMNS } from '../../src/records/tables.js';
import { createSplitter, isBlank, isText, type Split } from './csv-cells.js';
import type { Dialect } from './csv-dialect.js';
import { isComment, LONGEST_RECORD, type Ending, type ReadingContext } from './format.js';

/** A quoted cell may hold line breaks, but one stray quote must not swallow the rest of the stream. */
const MOST_LINES_IN_RECORD = 100;

const TOTAL = /^\s*(grand )?totals?:?\s*$/i;

/** Collects the rows of a CSV stream whose dialect is known. */
export class CsvRows {
  private readonly split: (text: string) => Split;
  private header: readonly string[] = [];
  private names: string[] = [];
  /** Where each name's cells stand in a row, which changes if the header is repeated in another order. */
  private places: number[] = [];
  /** A row may lack the cells under blank names at the end of the header. */
  private fewestCells = 0;
  /** Whether the first cell of a row is a number or a date. */
  private startsWithValue = false;
  private mayBringNewHeader = false;
  private followsHeader: boolean;
  private readonly skippedKinds = new Set<string>();
  /** The lines of a record whose quote is still open. */
  private open: string[] = [];
  private openedAt = 0;

  /** The cells of the valid rows alone, so that a short faulty line does not take memory in every column. */
  private columns: (string | undefined)[][] = [];
  private lines: number[] = [];
  private faults = new Map<number, string>();

  constructor(
    private readonly dialect: Dialect,
    private readonly context: ReadingContext,
  ) {
    this.split = createSplitter(dialect.separator);
    this.followsHeader = dialect.hasHeader;
    this.useHeader(dialect.header, dialect.hasHeader);
  }

  addLine(text: string, line: number): void {
    if (this.open.length > 0) return this.continueRecord(text);
    const cells = this.split(text);
    const isWhole = typeof cells !== 'string' && cells.length === this.names.length && cells.length > 1;
    // In a first column of text, "#general" is a label.
    if ((!isWhole || this.startsWithValue) && isComment(text)) return;
    if (cells === 'unclosed') [this.open, this.openedAt] = [[text], line];
    else if (cells === 'misquoted') this.addFault('a quote is out of place', line);
    else this.addRow(cells, line);
  }

  endFile(ending: Ending): void {
    if (this.open.length > 1 && ending === 'ended') throw this.unclosedQuote('by the end of the file');
    if (this.open.length > 0) this.addFault('a quote is not closed', this.openedAt);
    this.open = [];
    this.mayBringNewHeader = true;
  }

  /** The rows added since the last call. */
  take(): Table {
    const { names, columns, lines, faults } = this;
    this.columns = names.map(() => []);
    this.lines = [];
    this.faults = new Map();
    if (faults.size === 0) return { names, columns, length: lines.length, lines, faults };
    const positions = [...lines.keys()].filter((position) => !faults.has(position));
    const spread = columns.map((cells, place) => {
      const column = emptyColumn(lines.length, place);
      positions.forEach((position, row) => (column[position] = cells[row]));
      return column;
    });
    return { names, columns: spread, length: lines.length, lines, faults };
  }

  private continueRecord(text: string): void {
    this.open.push(text);
    if (this.open.reduce((sum, { length }) => sum + length, 0) > LONGEST_RECORD)
      throw this.unclosedQuote('within 1 MiB');
    const cells = text.includes('"') ? this.split(this.open.join('\n')) : 'unclosed';
    if (cells === 'unclosed') {
      if (this.open.length >= MOST_LINES_IN_RECORD) throw this.unclosedQuote(`within ${MOST_LINES_IN_RECORD} lines`);
      return;
    }
    const { open, openedAt } = this;
    this.open = [];
    if (cells !== 'misquoted' && cells.length === this.names.length) return this.addRow(cells, openedAt);
    // The quote was a stray one, so the lines after it are rows of their own.
    this.addFault('a quote is not closed', openedAt);
    open.slice(1).forEach((later, index) => this.addLine(later, openedAt + 1 + index));
  }

  private addRow(cells: readonly string[], line: number): void {
    if (cells.every(isBlank)) return;
    if (this.takeAsHeader(cells)) {
      this.followsHeader = true;
      return;
    }
    const width = this.names.length;
    if (cells.length < this.fewestCells || (cells.length > width && !cells.slice(width).every(isBlank))) {
      return this.addFault(`expected ${width} ${width === 1 ? 'cell' : 'cells'}, found ${cells.length}`, line);
    }
    if (this.startsWithValue && TOTAL.test(cells[0])) return this.skipRow('totals', line);
    if (this.followsHeader) {
      this.followsHeader = false;
      if (this.holdsUnits(cells)) return this.skipRow('units', line);
    }
    for (let column = 0; column < width; column++) this.columns[column].push(cells[this.places[column]]);
    this.lines.push(line);
  }

  private usePlaces(places: number[]): void {
    this.places = places;
    this.startsWithValue = this.dialect.valueColumns.includes(places.indexOf(0));
  }

  /** In a lone column of values, text may as well be a failed reading. */
  private holdsUnits(cells: readonly string[]): boolean {
    const values = this.dialect.valueColumns.map((column) => cells[this.places[column]] ?? '');
    return values.length > 1 && values.some(isText) && values.every((cell) => isText(cell) || isMissing(cell));
  }

  private skipRow(kind: 'totals' | 'units', line: number): void {
    if (!this.skippedKinds.has(kind))
      this.context.remark(`${this.context.name}:${line}: a row of ${kind} was passed over.`);
    this.skippedKinds.add(kind);
  }

  private addFault(reason: string, line: number): void {
    this.faults.set(this.lines.length, reason);
    this.lines.push(line);
  }

  /** Files joined end to end repeat their header, and a file that replaces another may have a new one. */
  private takeAsHeader(cells: readonly string[]): boolean {
    if (!this.dialect.hasHeader) return false;
    if (this.mayBringNewHeader) {
      this.mayBringNewHeader = false;
      const { valueColumns } = this.dialect;
      const known = cells.filter((cell) => this.names.includes(cell.trim())).length;
      if (known > cells.length / 2 || (known > 0 && valueColumns.every((column) => isText(cells[column])))) {
        this.useHeader(cells, true);
        return true;
      }
    }
    const { header } = this;
    for (let place = 0; place < header.length; place++) if (!header.includes((cells[place] ?? '').trim())) return false;
    const names = header.map((_, place) => (cells[place] ?? '').trim());
    const places = header.map((name, place) => (names[place] === name ? place : names.indexOf(name)));
    if (places.includes(-1) || new Set(places).size < places.length || !cells.some(isText)) return false;
    // Among columns of text alone, a row may hold the names by chance.
    if (this.dialect.valueColumns.length === 0) return places.every((place, column) => place === column);
    this.usePlaces(places);
    return true;
  }

  private useHeader(cells: readonly string[], isNamed: boolean): void {
    if (cells.length > MOST_COLUMNS) {
      throw new InputError(
        `${this.context.name}: there are ${cells.length} columns, and the limit is ${MOST_COLUMNS}.`,
      );
    }
    this.header = cells.map((cell) => cell.trim());
    this.names = isNamed ? distinctNames(this.header) : namesWithoutHeader(cells.length);
    this.usePlaces(cells.map((_, place) => place));
    this.fewestCells = isNamed ? this.header.findLastIndex((name) => name !== '') + 1 : cells.length;
    // Only faults can come before a header.
    this.columns = this.names.map(() => []);
  }

  private unclosedQuote(limit: string): InputError {
    return new InputError(`${this.context.name}:${this.openedAt}: a quote opened on this line is not closed ${limit}.`);
  }
}

export function namesWithoutHeader(width: number): string[] {
  return width === 1 ? ['value'] : Array.from({ length: width }, (_, index) => `column${index + 1}`);
}

/** Blank and repeated names become what pandas would make of them: "Unnamed: 0", and "x.1" for a second "x". */
function distinctNames(header: readonly string[]): string[] {
  const taken = new Set(header);
  const copies = new Map<string, number>();
  return header.map((cell, index) => {
    const name = cell || `Unnamed: ${index}`;
    let copy = copies.get(name) ?? 0;
    while (copy > 0 && taken.has(`${name}.${copy}`)) copy++;
    copies.set(name, copy + 1);
    return copy === 0 ? name : `${name}.${copy}`;
  });
}
