import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { isPath } from '../../../connectors/location.js';
import { ConfigurationError } from '../../errors.js';
import type { Settings, SinkSettings } from '../settings.js';

/** The sinks that have a flag of their own, and then those that the configuration lists. */
export function sinksOf(settings: Settings): SinkSettings[] {
  const flagged = (['out', 'webhook', 'slack', 'alertmanager'] as const).flatMap((type) => {
    const to = settings[type];
    return to === undefined ? [] : { type, to };
  });
  return [...flagged, ...settings.sinks];
}

export function refuseToOverwrite(settings: Settings, inputs: readonly (string | undefined)[]): void {
  const written = sinksOf(settings).flatMap(({ type, to }) => (type === 'out' ? [['out', to]] : []));
  if (settings.deadLetter !== undefined) written.push(['deadLetter', settings.deadLetter]);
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

/** The same for every path to one file. A device, and an address that may hold a password, have none. */
function identify(location: string): string[] {
  if (!isPath(location)) return /^kafka:[^@?]*$/.test(location) ? [location] : [];
  try {
    const stats = statSync(location, { bigint: true });
    return stats.isFile() ? [`${stats.dev}:${stats.ino}`] : [];
  } catch {
    return [resolve(location)];
  }
}
