import { InputError } from '../errors.js';
import type { Interval } from '../numerics/statistics.js';
import { decodeTable } from '../records/decode.js';
import type { Table } from '../records/table.js';
import { tableFromRecords } from '../records/tables.js';
import { readSnapshot, reviveStream, type Snapshot, storeStream, takeSnapshot } from '../state/snapshot.js';
import type { ColumnPrediction, MonitorEvent } from './events.js';
import { type MonitorOptions, parseOptions, type ResolvedOptions } from './options.js';
import { posteriorsOf, predictionOf } from './prediction.js';
import { type MonitorHooks, Router } from './router.js';
import { setupOf } from './stream-state.js';
import { Streams } from './streams.js';

export type { MonitorHooks };

/** An object of cells, possibly nested, or a bare number, which is read as the column `value`. */
export type DataRecord = object | number;

/**
 * Keeps the running evidence of competing models on a stream of records, one independent monitor for each key. It is
 * synchronous and does no I/O. The events depend on the records and options alone, not on how they were pushed.
 *
 * @example
 * const monitor = new Monitor({ falseAlarmEvery: 1e6 });
 * for (const record of records) monitor.push(record).forEach(handle);
 * monitor.finish().forEach(handle);
 */
export class Monitor {
  readonly #options: ResolvedOptions;
  readonly #router: Router;
  readonly #streams: Streams;

  /** @throws ConfigurationError */
  constructor(options: MonitorOptions = {}, hooks: MonitorHooks = {}) {
    this.#options = parseOptions(options);
    this.#router = new Router(this.#options, hooks);
    this.#streams = new Streams(this.#options, options.models);
  }

  /** Takes one record or an array of them, and returns the events that they raise. Arrays are much faster. */
  push(records: DataRecord | readonly DataRecord[]): MonitorEvent[] {
    return this.pushTable(tableFromRecords(Array.isArray(records) ? records : [records]));
  }

  /** The same for rows that are already in columns. */
  pushTable(table: Table): MonitorEvent[] {
    const { table: routed, plan } = this.#router.route(table);
    return this.#router.merge(plan, (group, listener) => this.#streams.pushGroup(group, routed, listener));
  }

  /** Ends the stream: learns the last rows, and returns the remaining events and each key's summary. */
  finish(): MonitorEvent[] {
    return this.#router.mergeEnd(this.#router.routeEnd(), ({ key }, listener) =>
      this.#streams.finish(key, listener, false),
    );
  }

  /** Each model's parameters in the current segment. Empty until a key's first 32 rows have come. */
  posteriors(key: string | null = null): Record<string, Record<string, Interval>> {
    const settled = this.#streams.byKey.get(key)?.settled;
    return settled ? posteriorsOf(settled.run, setupOf(settled, this.#options)) : {};
  }

  /** The evidence-weighted prediction of a key's next row. An input that is not given keeps its latest value. */
  predict(inputs: object = {}, key: string | null = null): Record<string, ColumnPrediction> {
    const settled = this.#streams.byKey.get(key)?.settled;
    if (!settled) return {};
    const { columns, skipped } = decodeTable(
      tableFromRecords([inputs]),
      settled.layout,
      structuredClone(settled.categories),
    );
    const fault = skipped.find(({ empty }) => !empty);
    if (fault) throw new InputError(`Cannot predict from these inputs: ${fault.reason}.`);
    return predictionOf(
      settled.run,
      setupOf(settled, this.#options),
      columns.map(([value]) => value),
    );
  }

  /** The whole state, as plain JSON data. Its size does not grow with the stream. */
  snapshot(): Snapshot {
    const streams = Array.from(this.#streams.byKey.values(), (stream) => storeStream(stream, this.#options));
    return takeSnapshot(this.#options, streams, this.#router.fullAt);
  }

  /**
   * Replaces the state with a snapshot's. The options must be the same, bar `falseAlarmEvery`, `minShift`, `changes`, `onChange`
   * and `maxKeys`. A snapshot that is refused leaves the monitor as it was.
   *
   * @throws InputError if it is damaged, and ConfigurationError if the options or a custom model's code differ.
   */
  restore(snapshot: Snapshot): this {
    const { streams, remarks } = readSnapshot(snapshot, this.#options);
    this.#streams.replace(streams.map((stream) => reviveStream(stream, this.#options)));
    this.#router.restore(streams, snapshot.fullAt, remarks);
    return this;
  }
}
