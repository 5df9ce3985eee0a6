import { defer, finalize, mergeMap, type MonoTypeOperatorFunction } from 'rxjs';
import { clamp } from '../numerics/statistics.js';
import { untilAcknowledged } from './acknowledgement.js';
import type { Batch } from './batch.js';

/** How many batches may be under way while the source reads on. One keeps a thread busy; more even them out. */
const WINDOW = { least: 1, most: 64 };
/** The window halves when a batch takes longer than this to come back, since Ctrl-C has to wait for all of them. */
const SLOW_MILLISECONDS = 500;
/** Beyond the least window, the batches under way hold no more cells than this. */
const MOST_CELLS = 1 << 18;

/**
 * Acknowledges batches early, so that the source reads while other threads work. The window grows by one and shrinks by
 * half, as in TCP. An empty batch is a barrier: it is acknowledged only once it, and all before it, have been.
 */
export function readAhead<Item extends Batch>(): MonoTypeOperatorFunction<Item> {
  return (source) =>
    defer(() => {
      const holds: (() => void)[] = [];
      let [window, batches, cells, isBarrier] = [WINDOW.least, 0, 0, false];
      const releaseIfRoom = (): void => {
        const room = isBarrier ? 0 : cells > MOST_CELLS ? WINDOW.least : window;
        if (batches <= room) for (const release of holds.splice(0)) release();
      };
      return source.pipe(
        mergeMap((batch) => {
          const [size, began] = [batch.table.length * batch.table.names.length, performance.now()];
          [batches, cells, isBarrier] = [batches + 1, cells + size, batch.table.length === 0];
          holds.push(batch.acknowledgement.hold());
          releaseIfRoom();
          return untilAcknowledged(batch).pipe(
            finalize(() => {
              const wanted = performance.now() - began > SLOW_MILLISECONDS ? window >> 1 : window + 1;
              if (size > 0) window = clamp(wanted, WINDOW.least, WINDOW.most);
              [batches, cells] = [batches - 1, cells - size];
              releaseIfRoom();
            }),
          );
        }),
      );
    });
}
