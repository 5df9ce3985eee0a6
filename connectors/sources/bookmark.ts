import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import type { Chunk } from '../formats/read-tables.js';

/** Tells the file that was being read from any other, however it has grown since. */
export interface Bookmark {
  /** The offset of the file's first row, which is above 0 once it has replaced another. */
  readonly firstOffset: number;
  readonly bytes: number;
  /** Of the first `bytes` bytes. */
  readonly sha256: string;
}

/** A running digest of the file that is being read. */
export class Fingerprint {
  /** How many files came before this one. */
  generation = 0;
  private hash = createHash('sha256');
  private bytes = 0;
  private hasEnded = false;

  take(chunk: Chunk): void {
    // The old file's last rows come after the word of a new one, and still belong to the old.
    if (chunk === 'new-file') return void (this.hasEnded = true);
    if (this.hasEnded) {
      [this.hash, this.bytes, this.hasEnded] = [createHash('sha256'), 0, false];
      this.generation++;
    }
    this.hash.update(chunk);
    this.bytes += chunk.length;
  }

  bookmark(firstOffset: number): Bookmark {
    return { firstOffset, bytes: this.bytes, sha256: this.hash.copy().digest('hex') };
  }
}

export async function stillBegins(path: string, { bytes, sha256 }: Bookmark): Promise<boolean> {
  const hash = createHash('sha256');
  if (bytes > 0) for await (const chunk of createReadStream(path, { end: bytes - 1 })) hash.update(chunk as Buffer);
  return hash.digest('hex') === sha256;
}
