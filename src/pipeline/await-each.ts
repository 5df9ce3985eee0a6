import type { ObservableInput, OperatorFunction } from 'rxjs';
import { concatMap, defer, EMPTY, finalize, map, materialize, pipe, throwError } from 'rxjs';
import type { Acknowledged } from './acknowledgement.js';

/**
 * Like `concatMap`, but each item is held until its work is done, and an error waits its turn behind the work before it.
 *
 * @example
 * batches.pipe(awaitEach((batch) => output.write(format(batch))));
 */
export function awaitEach<Item extends Acknowledged, Result>(
  work: (item: Item) => ObservableInput<Result>,
): OperatorFunction<Item, Result> {
  return pipe(
    map((item: Item) => ({ item, release: item.acknowledgement.hold() })),
    materialize(),
    concatMap((notification) => {
      if (notification.kind === 'C') return EMPTY;
      if (notification.kind === 'E') return throwError((): unknown => notification.error);
      const { item, release } = notification.value;
      return defer(() => work(item)).pipe(finalize(release));
    }),
  );
}
