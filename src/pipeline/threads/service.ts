import type { ModelSpecification, ResolvedOptions } from '../../monitor/options.js';
import { Streams } from '../../monitor/streams.js';
import { reviveStream, type StoredStream, storeStream, type UnreadStream } from '../../state/snapshot.js';
import { type Call, recordCalls } from './call-log.js';
import type { PortableOptions } from './model-modules.js';
import { type PackedError, packError } from './packed-error.js';
import { unpackRows } from './packed-table.js';
import type { PushRequest } from './push-request.js';

export interface ThreadOptions {
  readonly options: PortableOptions;
  /** Whether there is a dashboard, which needs the rows and the detector's statistic. */
  readonly isObserved: boolean;
}

/** What a thread does with the streams that it has of each partition, which it knows by an id. */
export class Service {
  readonly #partitions = new Map<number, Streams>();

  constructor(
    private readonly options: ResolvedOptions,
    private readonly given: ThreadOptions,
  ) {}

  push(id: number, { keys, edges, positions, overflowAt, rows }: PushRequest): Call[][] {
    return keys.map((key, place) => {
      const own = unpackRows(rows, positions.subarray(edges[place], edges[place + 1]));
      const group = { key, overflowAt: key === null ? overflowAt : -1 };
      return recordCalls((listener) => this.#streams(id).push(group, own, listener), this.given.isObserved);
    });
  }

  finish(id: number, keys: (string | null)[]): Call[][] {
    const streams = this.#streams(id);
    return keys.map((key) => recordCalls((listener) => streams.finish(key, listener, true), this.given.isObserved));
  }

  store(id: number): StoredStream[] {
    return Array.from(this.#streams(id).byKey.values(), (stream) => storeStream(stream, this.options));
  }

  /** Answers with the reason, if the streams are refused. */
  restore(id: number, streams: UnreadStream[]): PackedError | void {
    try {
      this.#streams(id).replace(streams.map((stream) => reviveStream(stream, this.options)));
    } catch (error) {
      return packError(error);
    }
  }

  release(id: number): void {
    this.#partitions.delete(id);
  }

  #streams(id: number): Streams {
    const specifications = this.given.options.models as ModelSpecification[] | undefined;
    if (!this.#partitions.has(id)) this.#partitions.set(id, new Streams(this.options, specifications));
    return this.#partitions.get(id)!;
  }
}
