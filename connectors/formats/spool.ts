import { randomUUID } from 'node:crypto';
import { open, unlink, writeFile, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Copies a stream to a file that can be read in any order. It has no name, so not even a crash leaves it behind. */
export async function spool(chunks: AsyncIterable<Buffer>): Promise<FileHandle> {
  const path = join(tmpdir(), `evmon-${randomUUID()}`);
  const handle = await open(path, 'wx+', 0o600);
  try {
    await unlink(path);
    await writeFile(handle, chunks);
    return handle;
  } catch (error) {
    await handle.close();
    throw error;
  }
}
