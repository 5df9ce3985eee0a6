import { isUtf8 } from 'node:buffer';
import { InputError } from '../../src/errors.js';
import type { FileDecoder } from './file-decoder.js';
import { LONGEST_RECORD } from './format.js';

export const [LINE_FEED, CARRIAGE_RETURN] = [0x0a, 0x0d];
const LINE_END = /\r\n|\r|\n/;

/** Cuts the transcoded bytes of one file into lines of text, whatever its line ends and however it was chunked. */
export class LineSplitter {
  /** How many lines have been returned. */
  count = 0;
  private unfinished: Buffer[] = [];
  private unfinishedBytes = 0;
  private followsCarriageReturn = false;

  constructor(
    private readonly name: string,
    private readonly decoder: FileDecoder,
  ) {}

  get hasUnfinishedLine(): boolean {
    return this.unfinishedBytes > 0;
  }

  /** The lines that `chunk` completes. It must be no longer than the longest line. */
  push(chunk: Buffer): string[] {
    if (chunk.length === 0) return [];
    const bytes = this.followsCarriageReturn && chunk[0] === LINE_FEED ? chunk.subarray(1) : chunk;
    this.followsCarriageReturn = chunk.at(-1) === CARRIAGE_RETURN;

    const end = Math.max(bytes.lastIndexOf(LINE_FEED), bytes.lastIndexOf(CARRIAGE_RETURN)) + 1;
    const firstEnd =
      end === 0 ? bytes.length : bytes.findIndex((byte) => byte === LINE_FEED || byte === CARRIAGE_RETURN);
    if (this.unfinishedBytes + firstEnd > LONGEST_RECORD) {
      throw new InputError(`${this.name}:${this.count + 1}: the line is longer than the limit of 1 MiB.`);
    }
    const lines = end === 0 ? [] : this.decode(bytes.subarray(0, end));
    if (end < bytes.length) this.unfinished.push(Buffer.from(bytes.subarray(end)));
    this.unfinishedBytes += bytes.length - end;
    return lines;
  }

  /** The last line, if it had no line end. */
  end(): string[] {
    return this.unfinishedBytes > 0 ? this.decode(Buffer.from('\n')) : [];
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
          .map((line, index) => this.decoder.decode(Buffer.from(line, 'latin1'), this.count + index + 1));
    lines.pop();
    this.count += lines.length;
    return lines;
  }
}
