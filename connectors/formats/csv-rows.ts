import { InputError } from '../../src/errors.js';
import type { Table } from '../../src/records/table.js';
import { createSplitter, isBlank, type Split } from './csv-cells.js';
import { isText, type Dialect } from './csv-dialect.js';
import { isComment, type Ending, type ReadingContext } from './format.js';

export const MOST_COLUMNS = 10_000;
/** A quoted cell may hold line breaks, but one stray quote must not swallow the rest of the stream. */
export const MOST_LINES_IN_RECORD = 100;

const TOTAL = /^\s*(grand )?totals?:?\s*$/i;

/** Collects the rows of a CSV stream whose dialect is known. */
export class CsvRows {
  private readonly split: (text: string) => Split;
  private header: readonly string[] = [];
  private names: string[] = [];
  /** A row may lack the cells under blank names at the end of the header. */
  private fewestCells = 0;
  private mayBringNewHeader = false;
  /** The lines of a record whose quote is still open. */
  private open: string[] = [];
  private openedAt = 0;

  private columns: (string | undefined)[][] = [];
  private lines: number[] = [];
  private faults = new Map<number, string>();

  constructor(
    private readonly dialect: Dialect,
    private readonly context: ReadingContext,
  ) {
    this.split = createSplitter(dialect.separator);
    this.useHeader(dialect.header, dialect.hasHeader);
  }

  addLine(text: string, line: number): void {
    if (this.open.length > 0) return this.continueRecord(text);
    const cells = this.split(text);
    if (typeof cells !== 'string' && cells.length === this.names.length && cells.length > 1)
      return this.addRow(cells, line);
    if (isComment(text)) return;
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
    return { names, columns, length: lines.length, lines, faults };
  }

  private continueRecord(text: string): void {
    this.open.push(text);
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
    if (cells.every(isBlank) || this.takeAsHeader(cells)) return;
    const width = this.names.length;
    if (cells.length < this.fewestCells || (cells.length > width && !cells.slice(width).every(isBlank))) {
      return this.addFault(`expected ${width} ${width === 1 ? 'cell' : 'cells'}, found ${cells.length}`, line);
    }
    if (this.dialect.valueColumns[0] === 0 && TOTAL.test(cells[0]))
      return this.addFault('this is a row of totals', line);
    for (let column = 0; column < width; column++) this.columns[column].push(cells[column]);
    this.lines.push(line);
  }

  private addFault(reason: string, line: number): void {
    this.faults.set(this.lines.length, reason);
    for (const column of this.columns) column.push(undefined);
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
    return this.header.every((name, column) => name === (cells[column] ?? '').trim()) && cells.some(isText);
  }

  private useHeader(cells: readonly string[], isNamed: boolean): void {
    if (cells.length > MOST_COLUMNS) {
      throw new InputError(
        `${this.context.name}: there are ${cells.length} columns, and the limit is ${MOST_COLUMNS}.`,
      );
    }
    this.header = cells.map((cell) => cell.trim());
    this.names = isNamed
      ? distinctNames(this.header)
      : cells.map((_, index) => (cells.length === 1 ? 'value' : `column${index + 1}`));
    this.fewestCells = isNamed ? this.header.findLastIndex((name) => name !== '') + 1 : cells.length;
    // Only faults can come before a header.
    this.columns = this.names.map(() => this.lines.map(() => undefined));
  }

  private unclosedQuote(limit: string): InputError {
    return new InputError(`${this.context.name}:${this.openedAt}: a quote opened on this line is not closed ${limit}.`);
  }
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
