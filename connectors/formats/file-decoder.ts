import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import { TextDecoder } from 'node:util';
import type Iconv from 'iconv-lite';
import { InputError } from '../../src/errors.js';
import { describeBinary, encodingOf, SIGNATURE_BYTES } from './encoding.js';
import type { ReadingContext } from './format.js';

const NO_BYTES = Buffer.alloc(0);
let iconv: typeof Iconv | undefined;

/**
 * Decodes one file in two steps, between which it is cut into records. A legacy encoding shows only in the records
 * that use it, so deciding record by record is what keeps the text independent of the chunks.
 */
export class FileDecoder {
  /** The first bytes, until there are enough to tell the encoding. */
  private start: Buffer | undefined = NO_BYTES;
  private utf16: TextDecoder | undefined;
  private hasRemarked = false;

  constructor(private readonly context: ReadingContext) {}

  /** The bytes without a byte-order mark, and in an ASCII-compatible encoding. */
  transcode(chunk: Buffer, isLast = false): Buffer {
    let bytes = chunk;
    if (this.start) {
      this.start = Buffer.concat([this.start, chunk]);
      if (this.start.length < SIGNATURE_BYTES && !isLast) return NO_BYTES;
      bytes = this.settleEncoding(this.start);
    }
    return this.utf16 ? Buffer.from(this.utf16.decode(bytes, { stream: true })) : bytes;
  }

  /** The text of one record's transcoded bytes. */
  decode(record: Buffer, line: number): string {
    if (isUtf8(record)) return record.toString();
    const place = `${this.context.name}:${line}`;
    if (line <= 2 && record.some((byte) => byte < 0x09))
      throw new InputError(`${place}: this is binary data, not text.`);
    if (!this.hasRemarked) this.context.remark(`${place}: the text is not UTF-8, so it is read as Windows-1252.`);
    this.hasRemarked = true;
    // Few files need it, so the others do not wait for it to load.
    iconv ??= createRequire(import.meta.url)('iconv-lite') as typeof Iconv;
    return iconv.decode(record, 'windows-1252');
  }

  private settleEncoding(start: Buffer): Buffer {
    const binary = describeBinary(start);
    if (binary) throw new InputError(`${this.context.name} is ${binary}.`);
    const encoding = encodingOf(start);
    if (encoding !== 'utf-8') this.utf16 = new TextDecoder(encoding);
    this.start = undefined;
    return start.toString('hex', 0, 3) === 'efbbbf' ? start.subarray(3) : start;
  }
}
