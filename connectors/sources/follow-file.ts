import { type FileHandle, open, stat } from 'node:fs/promises';
import type { Chunk } from '../formats/read-tables.js';
import { sleep } from '../sleep.js';
import { CHUNK_BYTES } from './bytes.js';
import type { ReadOptions } from './source.js';

/** Polling works on network and container mounts, where change notifications do not. */
const POLL_MILLISECONDS = 50;
/** Each read takes this many old bytes again. If they differ, the file was truncated, even if it has regrown since. */
const OVERLAP_BYTES = 256;

/** The bytes of a file from its start and as it grows, across rotation and truncation, until the signal is aborted. */
export async function* followFile(
  path: string,
  { signal, remark }: Pick<ReadOptions, 'signal' | 'remark'>,
): AsyncGenerator<Chunk> {
  let handle = await open(path);
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  let position = 0;
  let overlap = Buffer.alloc(0);
  let isReplaced = false;
  try {
    while (!signal.aborted) {
      const { bytesRead } = await handle.read(buffer, 0, buffer.length, position - overlap.length);
      const bytes = Buffer.from(buffer.subarray(0, bytesRead));
      const isIntact = bytes.subarray(0, overlap.length).equals(overlap);

      if (isIntact && bytesRead > overlap.length) {
        const fresh = bytes.subarray(overlap.length);
        position += fresh.length;
        overlap = bytes.subarray(-OVERLAP_BYTES);
        yield fresh;
      } else if (isIntact && !isReplaced) {
        // Once it is replaced, the next turn still reads what was last written to the old file.
        isReplaced = await hasSuccessor(path, handle);
        if (!isReplaced) await sleep(POLL_MILLISECONDS, signal);
      } else {
        yield 'new-file';
        remark(`${path} was ${isReplaced ? 'replaced' : 'truncated'}; reading it from the start.`);
        if (isReplaced) {
          await handle.close();
          handle = await open(path);
        }
        [position, overlap, isReplaced] = [0, Buffer.alloc(0), false];
      }
    }
  } finally {
    await handle.close();
  }
}

/** While the new file is absent or empty, the writer may still be adding to the old one. */
async function hasSuccessor(path: string, handle: FileHandle): Promise<boolean> {
  const [current, atPath] = await Promise.all([
    handle.stat({ bigint: true }),
    stat(path, { bigint: true }).catch(() => undefined),
  ]);
  return atPath !== undefined && atPath.size > 0 && (atPath.ino !== current.ino || atPath.dev !== current.dev);
}
