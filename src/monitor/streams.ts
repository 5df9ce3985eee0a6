import type { Table } from '../records/table.js';
import { selectRows } from '../records/tables.js';
import type { ModelSpecification, ResolvedOptions } from './options.js';
import type { KeyRows } from './router.js';
import { forgetModelSet } from './segment.js';
import { type Listener, startStream, type Stream, type StreamContext } from './stream-state.js';
import { finishStream, pushRows } from './stream.js';

/** With more keys than this, their candidates are built anew for each push, which trades a little time for a lot of memory. */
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
  push({ key, overflowAt }: Pick<KeyRows, 'key' | 'overflowAt'>, rows: Table, listener: Listener): boolean {
    const stream = this.#open(key);
    pushRows(stream, rows, this.#surround(listener));
    if (overflowAt >= 0) stream.alerts++;
    const segment = stream.settled?.run.segment;
    if (segment && this.byKey.size > MOST_KEYS_READY) forgetModelSet(segment);
    return stream.settled !== null;
  }

  /** The same for a key's group of a table. */
  pushGroup(group: KeyRows, table: Table, listener: Listener): boolean {
    return this.push(group, group.positions ? selectRows(table, group.positions) : table, listener);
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

  #surround({ emit, notify, refuse, observer }: Listener): StreamContext {
    return { options: this.options, specifications: this.specifications, emit, notify, refuse, observer };
  }
}
