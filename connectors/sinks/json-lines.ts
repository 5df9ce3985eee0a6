import { escapeControls } from '../../src/records/text.js';
import type { Output } from './output.js';
import type { Sink } from './sink.js';

/** JSON leaves some control characters raw, and the line may end up on a terminal. */
export function jsonLine(value: object): string {
  return escapeControls(JSON.stringify(value));
}

/** One event a line. */
export function jsonLinesSink(output: Output): Sink {
  return {
    write: (events) => output.write(events.map((event) => `${jsonLine(event)}\n`).join('')),
    close: () => output.close(),
  };
}
