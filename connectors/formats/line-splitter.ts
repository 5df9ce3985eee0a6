import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { InputError } from '../../src/errors.js';
import { decodeWindows1252, describeBinary, encodingOf, SIGNATURE_BYTES } from './encoding.js';
import type { ReadingContext } from './format.js';

export const LONGEST_LINE_BYTES = 1 << 20;

const [LINE_FEED, CARRIAGE_RETURN] = [0x0a, 0x0d];
const LINE_END = /\r\n|\r|\n/;

/** Cuts the bytes of one file into lines of text, whatever its encoding and line ends and however it was chunked. */
export class LineSplitter {
  /** How many lines have been returned. */
  count = 0;
  /** The first bytes, until there are enough to tell the encoding. */
  private start: Buffer | undefined = Buffer.alloc(0);
  private utf16: TextDecoder | undefined;
  private unfinished: Buffer[] = [];
  private unfinishedBytes = 0;
  private followsCarriageReturn = false;
  private hasRemarkedOnEncoding = false;

  constructor(private readonly context: ReadingContext) {}

  get hasUnfinishedLine(): boolean {
    return this.unfinishedBytes > 0 || Boolean(this.start?.length);
  }

  /** The lines that `chunk` completes. It must be no longer than the longest line. */
  push(chunk: Buffer): string[] {
    if (!this.start) return this.cut(chunk);
    this.start = Buffer.concat([this.start, chunk]);
    return this.start.length < SIGNATURE_BYTES ? [] : this.cut(this.settleEncoding(this.start));
  }

  /** The last line, if it had no line end. */
  end(): string[] {
    const lines = this.start ? this.cut(this.settleEncoding(this.start)) : [];
    return this.unfinishedBytes > 0 ? [...lines, ...this.decode(Buffer.from('\n'))] : lines;
  }

  private settleEncoding(start: Buffer): Buffer {
    const binary = describeBinary(start);
    if (binary) throw new InputError(`${this.context.name} is ${binary}.`);
    const encoding = encodingOf(start);
    if (encoding !== 'utf-8') this.utf16 = new TextDecoder(encoding);
    this.start = undefined;
    return start.toString('hex', 0, 3) === 'efbbbf' ? start.subarray(3) : start;
  }

  private cut(chunk: Buffer): string[] {
    let bytes = this.utf16 ? Buffer.from(this.utf16.decode(chunk, { stream: true })) : chunk;
    if (bytes.length === 0) return [];
    const completesLineEnd = this.followsCarriageReturn && bytes[0] === LINE_FEED;
    this.followsCarriageReturn = bytes.at(-1) === CARRIAGE_RETURN;
    if (completesLineEnd) bytes = bytes.subarray(1);

    const end = Math.max(bytes.lastIndexOf(LINE_FEED), bytes.lastIndexOf(CARRIAGE_RETURN)) + 1;
    const firstEnd =
      end === 0 ? bytes.length : bytes.findIndex((byte) => byte === LINE_FEED || byte === CARRIAGE_RETURN);
    if (this.unfinishedBytes + firstEnd > LONGEST_LINE_BYTES) {
      throw new InputError(`${this.context.name}:${this.count + 1}: the line is longer than the limit of 1 MiB.`);
    }
    const lines = end === 0 ? [] : this.decode(bytes.subarray(0, end));
    if (end < bytes.length) this.unfinished.push(Buffer.from(bytes.subarray(end)));
    this.unfinishedBytes += bytes.length - end;
    return lines;
  }

  /** @param rest Bytes that end in a line end. */
  private decode(rest: Buffer): string[] {
    const bytes = Buffer.concat([...this.unfinished, rest]);
    this.unfinished = [];
    this.unfinishedBytes = 0;
    const lines = isUtf8(bytes)
      ? bytes.toString().split(bytes.includes(CARRIAGE_RETURN) ? LINE_END : '\n')
      : bytes
          .toString('latin1')
          .split(LINE_END)
          .map((line, index) => this.decodeAlone(Buffer.from(line, 'latin1'), index));
    lines.pop();
    this.count += lines.length;
    return lines;
  }

  private decodeAlone(line: Buffer, index: number): string {
    if (isUtf8(line)) return line.toString();
    const place = `${this.context.name}:${this.count + index + 1}`;
    if (this.count + index < 2 && line.some((byte) => byte < 0x09))
      throw new InputError(`${place}: this is binary data, not text.`);
    if (!this.hasRemarkedOnEncoding)
      this.context.remark(`${place}: the text is not UTF-8, so it is read as Windows-1252.`);
    this.hasRemarkedOnEncoding = true;
    return decodeWindows1252(line);
  }
}
