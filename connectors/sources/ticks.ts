import { firstValueFrom, from, shareReplay, timeout } from 'rxjs';
import { TICK_MILLISECONDS } from '../partitions.js';

/** The items of `source`, with an `undefined` for each tick that it keeps the reader waiting. */
export async function* withTicks<Item>(source: AsyncIterable<Item>): AsyncGenerator<Item | undefined> {
  const iterator = source[Symbol.asyncIterator]();
  try {
    for (;;) {
      // Racing the promise itself against each tick would pile up handlers on it for as long as the stream is quiet.
      const next = from(iterator.next()).pipe(
        shareReplay(1),
        timeout({ first: TICK_MILLISECONDS, with: () => [null] }),
      );
      let result: IteratorResult<Item> | null;
      while (!(result = await firstValueFrom(next))) yield undefined;
      if (result.done) return;
      yield result.value;
    }
  } finally {
    await iterator.return?.();
  }
}
