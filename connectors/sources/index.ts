import { InputError } from '../../src/errors.js';
import { file } from './file.js';
import type { Source, SourceOptions, SourceType } from './source.js';
import { standardInput } from './standard-input.js';

const sourceTypes: readonly SourceType[] = [standardInput, file];

export async function openSource(location: string, options: SourceOptions): Promise<Source> {
  const type = sourceTypes.find((candidate) => candidate.accepts(location));
  // Only the scheme is named, because the rest of an address may hold a password.
  if (!type)
    throw new InputError(
      `Cannot read from ${location.split(':')[0]}:// addresses. Give a file, or - for standard input.`,
    );
  return type.open(location, options);
}
