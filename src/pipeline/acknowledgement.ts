// RxJS has no back-pressure of its own, so each batch carries an acknowledgement, and its source waits for that.
import type { Observable } from 'rxjs';
import { concat, concatMap, defer, EMPTY, NEVER, of, repeat, Subject, takeUntil, takeWhile } from 'rxjs';

/**
 * A batch is acknowledged as soon as it has been emitted, unless an operator holds it for asynchronous work. So an
 * operator that knows nothing of this, such as `filter`, can never stall the source.
 */
export class Acknowledgement {
  private holds = 0;
  private readonly released = new Subject<void>();
  /** Completes once nothing holds the batch. Subscribe after emitting it. */
  readonly done: Observable<never> = defer(() => (this.holds > 0 ? NEVER.pipe(takeUntil(this.released)) : EMPTY));

  /** Returns the function that ends the hold. */
  hold(): () => void {
    this.holds++;
    return () => {
      if (--this.holds === 0) this.released.next();
    };
  }
}

export interface Acknowledged {
  readonly acknowledgement: Acknowledgement;
}

/** Emits `item` with a new acknowledgement, and completes when that is given. */
export function untilAcknowledged<Item extends object>(item: Item): Observable<Item & Acknowledged> {
  const acknowledgement = new Acknowledgement();
  return concat(of({ ...item, acknowledgement }), acknowledgement.done);
}

/**
 * Like `from`, but it asks for each item only when the one before has been acknowledged.
 *
 * @example
 * fromAcknowledged(source.batches).pipe(awaitEach(save)).subscribe();
 */
export function fromAcknowledged<Item extends object>(items: AsyncIterable<Item>): Observable<Item & Acknowledged> {
  return defer(() => {
    const iterator = items[Symbol.asyncIterator]();
    return defer(() => iterator.next()).pipe(
      concatMap((next) => (next.done ? of(null) : untilAcknowledged(next.value))),
      repeat(),
      takeWhile((item) => item !== null),
    );
  });
}
