import { createGunzip } from 'node:zlib';
import { InputError } from '../../src/errors.js';

/**
 * The contents of a gzip stream. Unlike `pipeline`, this asks for no chunk before the last one's contents are taken,
 * so a reader that leaves early is not left waiting on a quiet pipe.
 */
export async function* gunzip(
  chunks: AsyncIterable<Buffer>,
  name: string,
  signal: AbortSignal,
): AsyncGenerator<Buffer> {
  const inflater = createGunzip({ chunkSize: 1 << 16 });
  let wake = (): void => {};
  for (const event of ['readable', 'error', 'close']) inflater.on(event, () => wake());

  async function* drain(isDone: () => boolean): AsyncGenerator<Buffer> {
    while (!signal.aborted) {
      const bytes = inflater.read() as Buffer | null;
      if (bytes) yield bytes;
      else if (inflater.errored)
        throw new InputError(`${name}: the gzip data is damaged (${inflater.errored.message}).`);
      else if (isDone() || inflater.closed) return;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  }

  try {
    for await (const chunk of chunks) {
      let isTaken = false;
      inflater.write(chunk, () => {
        isTaken = true;
        wake();
      });
      yield* drain(() => isTaken);
    }
    inflater.end();
    yield* drain(() => false);
  } finally {
    inflater.destroy();
  }
}
