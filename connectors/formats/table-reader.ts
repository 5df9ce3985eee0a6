import { NO_ROWS, type Table } from '../../src/records/table.js';
import { concatenateTables } from '../../src/records/tables.js';
import { FileDecoder } from './file-decoder.js';
import { LeadingLines, type Ending, type FormatReader, type ReadingContext } from './format.js';
import { chooseFormat } from './index.js';
import { JsonDocument, startsDocument } from './json-document.js';
import { LineSplitter } from './line-splitter.js';

/** The first line alone may be a banner, or the tail of a record that was cut off. */
const LINES_TO_CHOOSE_FORMAT = 3;
const NO_BYTES = Buffer.alloc(0);

/** Turns a stream of text, in any of the formats and encodings, into tables. */
export class TableReader {
  private decoder: FileDecoder;
  /** A file's first bytes, until they show how to cut it into records. */
  private opening = NO_BYTES;
  private splitter: LineSplitter | JsonDocument | undefined;
  /** It outlasts a file, since the one that replaces it may have no header. */
  private reader: FormatReader | undefined;
  /** The lines read before the format is known. */
  private readonly leading = new LeadingLines(LINES_TO_CHOOSE_FORMAT);

  constructor(private readonly context: ReadingContext) {
    this.decoder = new FileDecoder(context);
  }

  /** The rows that `chunk` completes. */
  push(chunk: Buffer): Table {
    return this.withNotation(this.cut(chunk, false));
  }

  /** At the end of the input, where a last line without a line end is whole. */
  end(): Table {
    return this.withNotation(concatenateTables([this.cut(NO_BYTES, true), ...this.flush('ended')]));
  }

  /** When reading stops early, where a last line without a line end is only half read. */
  interrupt(): Table {
    return this.withNotation(concatenateTables(this.flush('interrupted')));
  }

  /** When a file is cut short or replaced, where a last line without a line end may be half written. */
  breakOff(): Table {
    const { context } = this;
    const last = this.cut(NO_BYTES, true);
    if (this.splitter instanceof LineSplitter && this.splitter.hasUnfinishedLine) {
      context.remark(`${context.name}:${this.splitter.count + 1}: the line was never finished, and is left out.`);
    }
    const tables = [last, ...this.flush('interrupted')];
    this.decoder = new FileDecoder(context);
    this.splitter = undefined;
    return this.withNotation(concatenateTables(tables));
  }

  private cut(chunk: Buffer, isLast: boolean): Table {
    let bytes = this.decoder.transcode(chunk, isLast);
    if (!this.splitter) {
      bytes = this.opening = Buffer.concat([this.opening, bytes]);
      const isDocument = startsDocument(bytes, isLast);
      if (isDocument === undefined) return NO_ROWS;
      this.opening = NO_BYTES;
      this.splitter = isDocument
        ? new JsonDocument(this.context, this.decoder)
        : new LineSplitter(this.context.name, this.decoder);
    }
    const { splitter } = this;
    return splitter instanceof JsonDocument ? splitter.push(bytes) : this.read(splitter.push(bytes), splitter);
  }

  private flush(ending: Ending): Table[] {
    const { splitter } = this;
    if (!(splitter instanceof LineSplitter)) {
      splitter?.flush(ending);
      return [];
    }
    return [this.read(ending === 'ended' ? splitter.end() : [], splitter, true), this.reader?.flush(ending) ?? NO_ROWS];
  }

  private read(lines: string[], splitter: LineSplitter, isLast = false): Table {
    if (this.reader) return this.reader.read(lines, splitter.count - lines.length + 1);
    const { leading } = this;
    for (const line of lines) leading.add(line);
    if (!(isLast || leading.isFull) || leading.lines.length === 0) return NO_ROWS;
    this.reader = chooseFormat(this.context.name.replace(/\.gz$/i, ''), leading.withContent).createReader(this.context);
    return this.read(leading.lines.splice(0), splitter);
  }

  private withNotation(table: Table): Table {
    return { ...table, notation: this.context.notation };
  }
}
