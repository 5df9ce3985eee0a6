import { escapeControls } from '../../src/records/text.js';
import { isPath } from '../location.js';
import { fileOutput, type Output } from './output.js';
import type { Sink, SinkType } from './sink.js';

/** One event a line. */
export function jsonLinesSink(output: Output): Sink {
  return {
    // JSON leaves some control characters raw, and this may be a terminal.
    write: (events) => output.write(events.map((event) => `${escapeControls(JSON.stringify(event))}\n`).join('')),
    close: () => output.close(),
  };
}

export const eventFile: SinkType = {
  accepts: isPath,
  open: async (path) => jsonLinesSink(await fileOutput(path, 'replace')),
};
