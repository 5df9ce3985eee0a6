import { concatMap, defer, dematerialize, finalize, materialize, type MonoTypeOperatorFunction } from 'rxjs';

/**
 * Like `finalize`, but completion and errors wait for the clean-up, if it returns a promise. After an unsubscribe it runs
 * in the background, with no subscriber left to tell of a failure.
 */
export function finalizeAsync<Item>(cleanUp: () => Promise<unknown> | undefined): MonoTypeOperatorFunction<Item> {
  return (source) =>
    defer(() => {
      let hasBegun = false;
      const begin = (): Promise<unknown> | undefined => (hasBegun ? undefined : ((hasBegun = true), cleanUp()));
      return source.pipe(
        materialize(),
        concatMap((notification) => (notification.kind !== 'N' && begin()?.then(() => notification)) || [notification]),
        dematerialize(),
        finalize(() => void begin()?.catch(() => {})),
      );
    });
}
