import { streamOutput } from '../../../connectors/sinks/output.js';
import type { Host } from '../host.js';

export function printLines(host: Host, lines: readonly string[]): Promise<void> {
  return streamOutput(host.stdout, 'standard output').write(lines.map((line) => `${line}\n`).join(''));
}
