import type { Table } from '../records/table.js';
import { selectRows } from '../records/tables.js';
import type { ModelSpecification, ResolvedOptions } from './options.js';
import type { Share } from './router.js';
import { forgetLineUp } from './segment.js';
import { finishStream, type Listener, pushRows, startStream, type Stream, type Surroundings } from './stream.js';

/** With more keys than this, their rivals are built anew for each push, which trades a little time for a lot of memory. */
const MOST_KEYS_READY = 4096;

/** The streams of some keys: all of a monitor's, or those that one thread has. */
export class Streams {
  readonly byKey = new Map<string | null, Stream>();

  /** @param specifications The `models` option as it was written. */
  constructor(
    private readonly options: ResolvedOptions,
    private readonly specifications: readonly ModelSpecification[] | undefined,
  ) {}

  /** Tells whether the key's columns are now settled. */
  push({ key, overflowAt }: Pick<Share, 'key' | 'overflowAt'>, rows: Table, listener: Listener): boolean {
    const stream = this.#open(key);
    pushRows(stream, rows, this.#surround(listener));
    if (overflowAt >= 0) stream.alerts++;
    const segment = stream.settled?.run.segment;
    if (segment && this.byKey.size > MOST_KEYS_READY) forgetLineUp(segment);
    return stream.settled !== null;
  }

  /** The same for a key's share of a table. */
  pushShare(share: Share, table: Table, listener: Listener): boolean {
    return this.push(share, share.positions ? selectRows(table, share.positions) : table, listener);
  }

  /** The same. The last event is the key's summary. With `releasing`, the stream's memory makes room for that. */
  finish(key: string | null, listener: Listener, releasing: boolean): boolean {
    const stream = this.#open(key);
    if (releasing) this.byKey.delete(key);
    listener.emit(finishStream(stream, this.#surround(listener)), stream.rows);
    return stream.settled !== null;
  }

  replace(streams: readonly Stream[]): void {
    this.byKey.clear();
    for (const stream of streams) this.byKey.set(stream.key, stream);
  }

  #open(key: string | null): Stream {
    let stream = this.byKey.get(key);
    if (!stream) this.byKey.set(key, (stream = startStream(key)));
    return stream;
  }

  #surround({ emit, notify, refuse, observer }: Listener): Surroundings {
    return { options: this.options, specifications: this.specifications, emit, notify, refuse, observer };
  }
}
