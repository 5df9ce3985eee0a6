import { concatMap, defer, map, type Observable } from 'rxjs';
import type { Source } from '../../connectors/partitions.js';
import type { Notation } from '../records/table.js';
import { fromAcknowledged } from './acknowledgement.js';
import type { Batch } from './batch.js';
import { decode } from './decode.js';
import { finalizeAsync } from './finalize-async.js';

/** The batches of a source that is opened for each subscriber, and closed once it has ended and nothing retains it. */
export function fromSource(open: () => Promise<Source>, notation: Notation): Observable<Batch> {
  return defer(() => {
    const opening = open();
    let users = 0;
    const retainSource = (): (() => Promise<void>) => {
      users++;
      return async () => {
        if (--users === 0) await (await opening.catch(() => undefined))?.close();
      };
    };
    return defer(() => opening).pipe(
      concatMap(({ batches }) => fromAcknowledged(batches)),
      decode(notation),
      map((batch) => ({ ...batch, retainSource })),
      finalizeAsync(retainSource()),
    );
  });
}
