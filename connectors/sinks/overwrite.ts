import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { ConfigurationError } from '../../src/errors.js';
import { isPath } from '../location.js';
import { receiverTypes } from './options.js';

/** Throws if a file or topic is written twice, or is also read. Receivers' addresses are passed over. */
export function refuseToOverwrite(
  written: readonly { readonly type: string; readonly to?: string }[],
  inputs: readonly (string | undefined)[],
): void {
  const read = new Set(inputs.flatMap((input) => (input === undefined || input === '-' ? [] : identify(input))));
  const seen = new Set<string>();
  for (const { type, to } of written) {
    for (const identity of to === undefined || type in receiverTypes ? [] : identify(to)) {
      if (read.has(identity))
        throw new ConfigurationError(`${type}: ${to} is also an input, and would be overwritten.`);
      if (seen.has(identity)) throw new ConfigurationError(`${type}: ${to} is given twice.`);
      seen.add(identity);
    }
  }
}

/** An identity that all paths to one file share. Empty for a device, or an address that may hold a password. */
function identify(location: string): string[] {
  if (!isPath(location)) return /^kafka:[^@?]*$/.test(location) ? [location] : [];
  try {
    const stats = statSync(location, { bigint: true });
    return stats.isFile() ? [`${stats.dev}:${stats.ino}`] : [];
  } catch {
    return [resolve(location)];
  }
}
