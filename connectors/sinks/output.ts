import { open } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { ConfigurationError } from '../../src/errors.js';
import { codeOf, reasonOf } from '../system-errors.js';

/** Somewhere that text goes. A write resolves once the text has left the process. */
export interface Output {
  readonly write: (text: string) => Promise<void>;
  close(): Promise<void>;
}

/** The reader of a pipe has gone, as `head` does once it has its lines. That is no failure. */
export class OutputClosed extends Error {
  override readonly name = 'OutputClosed';
}

/** Writes to a stream that someone else owns, and so leaves it open. */
export function streamOutput(stream: Writable, name: string): Output {
  // Each write's callback gets its error. With no listener, the event would end the process.
  stream.on('error', () => {});
  return {
    write: (text) =>
      new Promise((resolve, reject) => {
        if (text === '') resolve();
        else stream.write(text, (error) => (error ? reject(writeError(error, name)) : resolve()));
      }),
    close: () => Promise.resolve(),
  };
}

export async function fileOutput(path: string, ifExists: 'replace' | 'refuse'): Promise<Output> {
  const handle = await open(path, ifExists === 'replace' ? 'w' : 'wx').catch((error: unknown) => {
    if (codeOf(error) === 'EEXIST')
      throw new ConfigurationError(`${path} already exists. Remove it, or choose another name.`);
    throw new ConfigurationError(`Cannot write ${path}: ${reasonOf(error)}.`);
  });
  return {
    write: (text) => handle.writeFile(text).catch((error: unknown) => Promise.reject(writeError(error, path))),
    close: () => handle.close(),
  };
}

export function writeError(error: unknown, name: string): Error {
  const isClosed = ['EPIPE', 'ECONNRESET', 'ERR_STREAM_DESTROYED'].includes(codeOf(error) ?? '');
  return isClosed ? new OutputClosed() : new Error(`Cannot write ${name}: ${reasonOf(error)}.`, { cause: error });
}
