import { createReadStream } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { ConfigurationError } from '../../src/errors.js';
import { reasonOf } from '../system-errors.js';
import { complete, type Entry, type Journal } from './journal.js';
import { writeError } from './output.js';

const BLOCK_BYTES = 1 << 16;

/** @param isDurable Whether the file outlives the run: it is then added to and synced, and otherwise replaced. */
export async function fileJournal(path: string, isDurable: boolean): Promise<Journal> {
  const handle = await open(path, isDurable ? 'a+' : 'w').catch((error: unknown) => {
    throw new ConfigurationError(`Cannot write ${path}: ${reasonOf(error)}.`);
  });
  const canReadBack = isDurable && (await handle.stat()).isFile();
  if (canReadBack) await cutUnfinishedLine(handle);

  async function append(entries: readonly Entry[]): Promise<void> {
    try {
      await handle.writeFile(entries.map(({ text }) => `${text}\n`).join(''));
      if (canReadBack) await handle.datasync();
    } catch (error) {
      throw writeError(error, path);
    }
  }

  return {
    name: resolve(path),
    mark: async () => [(await handle.stat()).size],
    append,
    complete: (entries, [start]) => (canReadBack ? complete(entries, linesFrom(path, start), append) : append(entries)),
    close: () => handle.close(),
  };
}

async function* linesFrom(path: string, start: number): AsyncGenerator<string> {
  const input = createReadStream(path, { start });
  try {
    yield* createInterface({ input });
  } finally {
    input.destroy();
  }
}

/** A crash can leave half a line, which the checkpoint has whole. */
async function cutUnfinishedLine(handle: FileHandle): Promise<void> {
  const { size } = await handle.stat();
  let end = size;
  while (end > 0) {
    const start = Math.max(0, end - BLOCK_BYTES);
    const { buffer } = await handle.read(Buffer.alloc(end - start), 0, end - start, start);
    const lineEnd = buffer.lastIndexOf('\n');
    end = start + lineEnd + 1;
    if (lineEnd >= 0) break;
  }
  if (end < size) await handle.truncate(end);
}
