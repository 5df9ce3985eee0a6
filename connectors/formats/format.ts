import type { Notation, Table } from '../../src/records/table.js';

export type FlatRecord = Readonly<Record<string, string | number | boolean | null>>;

export interface ReadingContext {
  /** What messages call the input. */
  readonly name: string;
  readonly notation?: Notation;
  /** Takes a sentence about anything that was assumed or passed over. */
  readonly remark: (message: string) => void;
  /** Takes the share of the rows that is read, from a format in which the bytes read do not show it. */
  readonly onProgress?: (share: number) => void;
}

/** Whether a file came to its own end. If not, a record left open is no fault of the file's. */
export type Ending = 'ended' | 'interrupted';

/** Turns the lines of one stream into tables. The rows must not depend on how the lines were grouped. */
export interface FormatReader {
  /** @param firstLine The 1-based number of `lines[0]`. */
  read(lines: readonly string[], firstLine: number): Table;
  /** Returns any buffered rows at the end of a file. Lines that come later are from the file that replaced it. */
  flush(ending: Ending): Table;
}

/** A way of writing records as lines of text. */
export interface Format {
  readonly name: string;
  readonly extensions: readonly string[];
  /** Whether the line could hardly be in any other format. */
  recognises(line: string): boolean;
  createReader(context: ReadingContext): FormatReader;
  /** The text of some records, with a header if they are the first and the format has one. */
  write(records: readonly FlatRecord[], isFirst: boolean): string;
}

/** The most bytes in a line, a quoted CSV record or a record of a JSON array. */
export const LONGEST_RECORD = 1 << 20;

/** A comment, or the code fence around pasted text. Neither #1 nor a spreadsheet's #DIV/0! is one. */
export function isComment(line: string): boolean {
  return /^\s*(#(?!\d|[A-Z/0]+[!?]|N\/A)|\/\/|```)/.test(line);
}

export function hasContent(line: string): boolean {
  return line.trim() !== '' && !isComment(line);
}

/** Buffers a file's first lines until `wanted` of them have content, or until they take too much memory. */
export class LeadingLines {
  readonly lines: string[] = [];
  readonly withContent: string[] = [];
  private characters = 0;

  constructor(private readonly wanted: number) {}

  get isFull(): boolean {
    return (
      this.withContent.length >= this.wanted || this.lines.length >= 10_000 || this.characters >= 2 * LONGEST_RECORD
    );
  }

  add(line: string): void {
    if (!this.isFull && hasContent(line)) this.withContent.push(line);
    this.lines.push(line);
    this.characters += line.length;
  }
}
