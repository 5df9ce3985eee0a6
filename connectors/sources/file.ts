import { constants, createReadStream, openSync, type ReadStream, type Stats } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { InputError } from '../../src/errors.js';
import type { Chunk } from '../formats/read-tables.js';
import { isPath } from '../location.js';
import { reasonOf } from '../system-errors.js';
import { CHUNK_BYTES, chunksOf, tablesOf } from './bytes.js';
import { followFile } from './follow-file.js';
import { recordedPartitions, recordedTables } from './recording.js';
import type { SourceType, TableSource } from './source.js';

export const file: SourceType = {
  accepts: isPath,

  async open(path, options) {
    const stats = await inspect(path);
    const recorded = stats.isFile() ? await recordedPartitions(path) : undefined;
    const endless = (chunks: AsyncIterable<Chunk>): TableSource => ({
      name: path,
      tables: tablesOf(chunks, path, options),
      progress: () => undefined,
    });
    if (options.follow && stats.isFile() && recorded === undefined) return endless(followFile(path, options));
    if (stats.isFIFO()) return endless(chunksOf(() => openPipe(path), options.signal));

    let stream: ReadStream | undefined;
    let reported: number | undefined;
    const chunks = chunksOf(() => (stream = createReadStream(path, { highWaterMark: CHUNK_BYTES })), options.signal);
    if (!stats.isFile()) return endless(chunks);
    return {
      name: path,
      partitions: recorded,
      isComplete: true,
      tables:
        recorded === undefined
          ? tablesOf(chunks, path, options, { path, onProgress: (share) => (reported = share) })
          : recordedTables(chunks, path, options),
      progress: () => reported ?? (stream && stats.size > 0 ? Math.min(1, stream.bytesRead / stats.size) : undefined),
    };
  },
};

async function inspect(path: string): Promise<Stats> {
  let stats: Stats;
  try {
    await access(path, constants.R_OK);
    stats = await stat(path);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
  if (stats.isDirectory()) throw new InputError(`Cannot read ${path}: it is a folder.`);
  return stats;
}

/** A file stream would block in a read of a quiet pipe, where not even Ctrl-C could end it. */
function openPipe(path: string): Socket {
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
}
