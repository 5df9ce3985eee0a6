import { InputError } from '../../src/errors.js';
import type { Table } from '../../src/records/table.js';
import type { FileDecoder } from './file-decoder.js';
import { hasContent, LONGEST_RECORD, type Ending, type ReadingContext } from './format.js';
import { JsonRecords } from './json-records.js';
import { CARRIAGE_RETURN, LINE_FEED } from './line-splitter.js';

const [QUOTE, BACKSLASH, COMMA, SPACE, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\, []{}');
const [SLASH, HASH, BACKTICK] = Buffer.from('/#`');

/** Neither a title in brackets nor a bracketed time starts like this. */
const START_OF_DOCUMENT = /^\s*([[{]\s*$|\[\s*([{[]|\]\s*$|(-?\d[\d.eE+-]*|null|NaN)\s*(,|\]\s*$)))/;
const SAMPLED_CHARACTERS = 256;
/** A document is looked for in no more than this many of a file's first bytes. */
const OPENING_BYTES = 1 << 14;

/** Whether a file is a JSON array or indented records, and not a record a line. Undefined until `start` tells. */
export function startsDocument(start: Buffer, isWhole: boolean): boolean | undefined {
  const lines = start.toString('latin1', 0, OPENING_BYTES).split(/[\r\n]/);
  const first = lines.findIndex(hasContent);
  const isDecidable = first >= 0 && (first < lines.length - 1 || lines[first].trimStart().length >= SAMPLED_CHARACTERS);
  if (!isDecidable && !isWhole && start.length < OPENING_BYTES) return undefined;
  return first >= 0 && START_OF_DOCUMENT.test(lines[first].trimStart().slice(0, SAMPLED_CHARACTERS));
}

/**
 * Reads JSON of any size by finding where each record ends, and leaves the parsing to `JSON.parse`.
 * Streaming parsers (stream-json, @streamparser/json) take over twice as long, and stop for good at one bad record.
 */
export class JsonDocument {
  private readonly records: JsonRecords;
  private line = 1;
  private previousByte = 0;
  private within: 'structure' | 'string' | 'escape' | 'comment' = 'structure';
  private isInArray = false;
  private hasObjects = false;
  private arrays = 0;

  /** The record being read: its bytes without comments, how many they are, its open brackets and its first line. */
  private readonly record = Buffer.allocUnsafe(LONGEST_RECORD);
  private size = 0;
  private depth = 0;
  private startLine = 0;

  private texts: string[] = [];
  private lines: number[] = [];

  constructor(
    private readonly context: ReadingContext,
    private readonly decoder: FileDecoder,
  ) {
    this.records = new JsonRecords(context.name);
  }

  /** The rows that these transcoded bytes complete. */
  push(bytes: Buffer): Table {
    for (let index = 0; index < bytes.length; index++) {
      const byte = bytes[index];
      if (byte === LINE_FEED || byte === CARRIAGE_RETURN) this.endLine(byte);
      else if (this.within === 'structure') this.readStructure(byte);
      else if (this.within !== 'comment') this.readString(byte);
      this.previousByte = byte;
    }
    return this.records.parse(this.texts.splice(0), this.lines.splice(0));
  }

  flush(ending: Ending): void {
    if (ending === 'interrupted') return;
    if (this.size > 0) throw this.error(this.startLine, 'the file ends before the record that starts here does');
    if (this.isInArray) this.context.remark(`${this.context.name}: the array is never closed, so rows may be missing.`);
    if (this.arrays === 0) this.records.refuseWrappedTable();
  }

  /** No string spans lines, so a stray quote spoils only its own record. */
  private endLine(byte: number): void {
    this.within = 'structure';
    this.readStructure(byte);
    if (byte === CARRIAGE_RETURN || this.previousByte !== CARRIAGE_RETURN) this.line++;
  }

  private readString(byte: number): void {
    this.keep(byte);
    if (this.within === 'escape') this.within = 'string';
    else if (byte === BACKSLASH) this.within = 'escape';
    else if (byte === QUOTE) this.within = 'structure';
  }

  private readStructure(byte: number): void {
    if (byte === SLASH || byte === HASH || byte === BACKTICK) this.within = 'comment';
    else if (this.depth === 0 && (byte <= SPACE || byte === COMMA || byte === CLOSE_LIST)) {
      this.endRecord();
      if (byte === CLOSE_LIST) this.isInArray = false;
    } else if (byte === OPEN_LIST && this.depth === 0 && !this.isInArray) this.openArray();
    else {
      this.keep(byte);
      if (byte === QUOTE) this.within = 'string';
      else if (byte === OPEN_OBJECT || byte === OPEN_LIST) this.depth++;
      else if ((byte === CLOSE_OBJECT || byte === CLOSE_LIST) && --this.depth <= 0) this.endRecord();
    }
  }

  /** Arrays of objects may follow one another, as pages do. Arrays of numbers would be rows, and not one column. */
  private openArray(): void {
    if (this.arrays++ > 0 && !this.hasObjects && this.startLine > 0) {
      throw this.error(this.line, 'the rows are lists, which have no column names. Save them as objects or as CSV');
    }
    this.isInArray = true;
  }

  private keep(byte: number): void {
    if (this.size === 0) this.startLine = this.line;
    if (this.size === LONGEST_RECORD) throw this.error(this.startLine, 'the record is longer than the limit of 1 MiB');
    this.record[this.size++] = byte;
  }

  private endRecord(): void {
    if (this.size === 0) return;
    const text = this.decoder.decode(this.record.subarray(0, this.size), this.startLine);
    this.size = this.depth = 0;
    // The byte-order mark of a second file, for one, decodes to a blank record.
    if (text.trim() === '') return;
    this.hasObjects ||= this.record[0] === OPEN_OBJECT;
    this.texts.push(text);
    this.lines.push(this.startLine);
  }

  private error(line: number, problem: string): InputError {
    return new InputError(`${this.context.name}:${line}: ${problem}.`);
  }
}
