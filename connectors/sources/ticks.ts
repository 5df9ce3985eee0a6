import { TICK_MILLISECONDS } from '../partitions.js';

/**
 * The items of `source`, with an `undefined` for each tick that it keeps the reader waiting.
 * @param interrupt Makes the source give up a read that is under way, when the reader leaves early.
 */
export async function* withTicks<Item>(
  source: AsyncIterable<Item>,
  interrupt: () => void,
): AsyncGenerator<Item | undefined> {
  const iterator = source[Symbol.asyncIterator]();
  try {
    for (;;) {
      const next = iterator.next();
      // Racing `next` against each tick would pile up handlers on it for as long as the stream is quiet.
      let isSettled = false;
      let wake = (): void => {};
      const settle = (): void => {
        isSettled = true;
        wake();
      };
      next.then(settle, settle);
      while (!isSettled) {
        let timer: NodeJS.Timeout | undefined;
        await new Promise<void>((resolve) => (timer = setTimeout((wake = resolve), TICK_MILLISECONDS)));
        clearTimeout(timer);
        if (!isSettled) yield undefined;
      }
      const result = await next;
      if (result.done) return;
      yield result.value;
    }
  } finally {
    interrupt();
    await iterator.return?.();
  }
}
