import {
  catchError,
  concat,
  concatWith,
  defer,
  EMPTY,
  finalize,
  ignoreElements,
  type MonoTypeOperatorFunction,
  throwError,
} from 'rxjs';

/**
 * Like `finalize`, but completion and errors wait for the clean-up, if it returns a promise. After an unsubscribe it runs
 * in the background.
 */
export function finalizeAsync<Item>(cleanUp: () => Promise<unknown> | undefined): MonoTypeOperatorFunction<Item> {
  return (source) =>
    defer(() => {
      let hasBegun = false;
      const begin = (): Promise<unknown> | undefined => (hasBegun ? undefined : ((hasBegun = true), cleanUp()));
      const cleanedUp = defer(() => begin() ?? EMPTY).pipe(ignoreElements());
      return source.pipe(
        catchError((error: unknown) =>
          concat(
            cleanedUp,
            throwError(() => error),
          ),
        ),
        concatWith(cleanedUp),
        // No subscriber is left to tell of a failure.
        finalize(() => void begin()?.catch(() => {})),
      );
    });
}
