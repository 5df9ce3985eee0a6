import type { Table } from '../../src/records/table.js';
import { concatenateTables } from '../../src/records/tables.js';
import { isComment, NO_ROWS, type Ending, type FormatReader, type ReadingContext } from './format.js';
import { chooseFormat } from './index.js';
import { LineSplitter } from './line-splitter.js';

/** The first line alone may be a banner, or the tail of a record that was cut off. */
const LINES_TO_CHOOSE_FORMAT = 3;
const MOST_LEADING_LINES = 10_000;

/** Turns a stream of bytes, in any of the formats, into tables. */
export class TableReader {
  private splitter: LineSplitter;
  private reader: FormatReader | undefined;
  /** The lines read before the format is known, and those of them that can tell it. */
  private held: string[] = [];
  private telling: string[] = [];

  constructor(private readonly context: ReadingContext) {
    this.splitter = new LineSplitter(context);
  }

  /** The rows that `chunk` completes. */
  push(chunk: Buffer): Table {
    return this.withNotation(this.read(this.splitter.push(chunk)));
  }

  /** At the end of the input, where a last line without a line end is whole. */
  end(): Table {
    return this.flush(this.splitter.end(), 'ended');
  }

  /** When reading stops early, where a last line without a line end is only half read. */
  interrupt(): Table {
    return this.flush([], 'interrupted');
  }

  /** When a file is cut short or replaced, where a last line without a line end may be half written. */
  breakOff(): Table {
    if (this.splitter.hasUnfinishedLine) {
      this.context.remark(
        `${this.context.name}:${this.splitter.count + 1}: the line was never finished, and is left out.`,
      );
    }
    const table = this.interrupt();
    this.splitter = new LineSplitter(this.context);
    return table;
  }

  private flush(lines: string[], ending: Ending): Table {
    const tables = [this.read(lines, true), this.reader?.flush(ending) ?? NO_ROWS];
    return this.withNotation(concatenateTables(tables));
  }

  private read(lines: string[], isLast = false): Table {
    if (this.reader) return this.reader.read(lines, this.splitter.count - lines.length + 1);
    for (const line of lines) {
      const isEarly = this.held.push(line) <= MOST_LEADING_LINES && this.telling.length < LINES_TO_CHOOSE_FORMAT;
      if (isEarly && line.trim() !== '' && !isComment(line)) this.telling.push(line);
    }
    const canChoose =
      isLast || this.telling.length === LINES_TO_CHOOSE_FORMAT || this.held.length >= MOST_LEADING_LINES;
    if (!canChoose || this.held.length === 0) return NO_ROWS;
    this.reader = chooseFormat(this.context.name, this.telling).createReader(this.context);
    return this.read(this.held.splice(0));
  }

  private withNotation(table: Table): Table {
    return { ...table, notation: this.context.notation };
  }
}
