import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { isPath } from '../../connectors/location.js';
import type { Destination } from '../../connectors/sinks/options.js';
import { ConfigurationError } from '../errors.js';
import type { Settings } from './settings.js';

/** The sinks that have a flag of their own, then those that the configuration lists, and the dead letters. */
export function destinationsOf(settings: Settings): Destination[] {
  const flagged = (...types: Destination['type'][]): Destination[] =>
    types.flatMap((type) => (settings[type] === undefined ? [] : { type, to: settings[type] }));
  return [...flagged('out', 'webhook', 'slack', 'alertmanager'), ...settings.sinks, ...flagged('deadLetter')];
}

export function refuseToOverwrite(settings: Settings, inputs: readonly (string | undefined)[]): void {
  const files = destinationsOf(settings).filter(({ type }) => type === 'out' || type === 'deadLetter');
  const written = files.map(({ type, to }): string[] => [type, to]);
  if (settings.report !== undefined) written.push(['report', settings.report]);
  const read = new Set(inputs.flatMap((input) => (input === undefined || input === '-' ? [] : identify(input))));
  const seen = new Set<string>();
  for (const [key, destination] of written) {
    for (const identity of identify(destination)) {
      if (read.has(identity))
        throw new ConfigurationError(`${key}: ${destination} is also an input, and would be overwritten.`);
      if (seen.has(identity)) throw new ConfigurationError(`${key}: ${destination} is given twice.`);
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
