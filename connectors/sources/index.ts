import { InputError } from '../../src/errors.js';
import { joinFiles } from '../formats/several-files.js';
import { file } from './file.js';
import type { TableSource, ReadOptions, SourceType } from './source.js';
import { standardInput } from './standard-input.js';

const sourceTypes: readonly SourceType[] = [standardInput, file];

/** Every file is checked before any is read, so that a misspelt last name does not waste a long run. */
export async function openTables(location: string, options: ReadOptions): Promise<TableSource> {
  if (!options.laterFiles?.length) return openOne(location, options);
  const sources: TableSource[] = [];
  for (const each of [location, ...options.laterFiles]) sources.push(await openOne(each, options));
  const recording = sources.find(({ partitions }) => partitions !== undefined);
  if (recording) throw new InputError(`${recording.name} is a recording, and must be replayed alone.`);
  return {
    name: `the stream of ${sources.length} files`,
    tables: joinFiles(sources, options.remark),
    isComplete: sources.every(({ isComplete }) => isComplete),
    progress: () => sources.reduce((total, source) => total + (source.progress() ?? 0), 0) / sources.length,
  };
}

async function openOne(location: string, options: ReadOptions): Promise<TableSource> {
  const type = sourceTypes.find((candidate) => candidate.accepts(location));
  // Only the scheme is named, because the rest of an address may hold a password.
  if (!type)
    throw new InputError(
      `Cannot read from ${location.split(':')[0]}:// addresses. Give a file, or - for standard input.`,
    );
  return type.open(location, options);
}
