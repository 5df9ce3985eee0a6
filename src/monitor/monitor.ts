import type { Interval } from '../numerics/statistics.js';
import { decodeTable } from '../records/decode.js';
import { resolveName } from '../records/resolve-name.js';
import type { Table } from '../records/table.js';
import { namesInUse, tableFromRecords } from '../records/tables.js';
import { InputError } from '../errors.js';
import { absenceAlert, type ColumnPrediction, type MonitorEvent } from './events.js';
import { type KeyedRows, splitByKey, unknownKey } from './keys.js';
import type { Notice } from './notices.js';
import type { Observer } from './observer.js';
import { type ModelSpecification, type MonitorOptions, parseOptions, type ResolvedOptions } from './options.js';
import { posteriorsOf, predictionOf } from './outlook.js';
import { WARM_UP_ROWS } from './profile.js';
import { readSnapshot, type Snapshot, takeSnapshot } from './snapshot.js';
import { finishStream, type Listener, pushRows, settingOf, startStream, type Stream } from './stream.js';

/** An object of cells, possibly nested, or a bare number, which is read as the column `value`. */
export type DataRecord = object | number;

export interface MonitorHooks {
  /** Told what the monitor chose and which rows it skipped. */
  onNotice?: (notice: Notice) => void;
  /** @internal */
  observer?: Observer;
}

/**
 * Keeps the running evidence of rival models on a stream of records, one independent monitor for each key. It is
 * synchronous and does no I/O. The events depend on the records and options alone, not on how they were pushed.
 *
 * @example
 * const monitor = new Monitor({ falseAlarmEvery: 1e6 });
 * for (const record of records) monitor.push(record).forEach(handle);
 * monitor.finish().forEach(handle);
 */
export class Monitor {
  readonly #options: ResolvedOptions;
  readonly #specifications: readonly ModelSpecification[] | undefined;
  readonly #hooks: MonitorHooks;
  #streams = new Map<string | null, Stream>();
  #anySettled = false;
  /** The column names seen while no row has had the key column, to tell a misspelt key from a few bad rows. */
  #namesWithoutKey: string[] = [];
  #fullAt: number | undefined;

  /** @throws ConfigurationError */
  constructor(options: MonitorOptions = {}, hooks: MonitorHooks = {}) {
    this.#options = parseOptions(options);
    this.#specifications = options.models;
    this.#hooks = hooks;
  }

  /** Takes one record or an array of them, and returns the events that they raise. Arrays are much faster. */
  push(records: DataRecord | readonly DataRecord[]): MonitorEvent[] {
    return this.pushTable(tableFromRecords(Array.isArray(records) ? records : [records]));
  }

  /** The same for rows that are already in columns. */
  pushTable(table: Table): MonitorEvent[] {
    const { key: column } = this.#options;
    const groups =
      column === undefined ? [{ key: null, table, positions: null, firstRefused: -1 }] : this.#split(table, column);
    const raised: { event: MonitorEvent; position: number }[] = [];
    for (const { key, table: rows, positions, firstRefused } of table.length > 0 ? groups : []) {
      const stream = this.#streams.get(key) ?? startStream(key);
      this.#streams.set(key, stream);
      const firstRow = stream.rows;
      pushRows(
        stream,
        rows,
        this.#listener((event, row) => raised.push({ event, position: positions?.[row - firstRow] ?? row })),
      );
      this.#anySettled ||= stream.settled !== null;
      if (positions && firstRefused >= 0 && this.#fullAt !== this.#options.maxKeys) {
        this.#fullAt = this.#options.maxKeys;
        stream.alerts++;
        const event = absenceAlert('too-many-keys', null, firstRow + firstRefused);
        raised.push({ event, position: positions[firstRefused] });
      }
    }
    if (column !== undefined && this.#lacksKeys()) {
      this.#namesWithoutKey = [...new Set([...this.#namesWithoutKey, ...namesInUse(table)])].slice(0, 1000);
      this.#checkKey(column, WARM_UP_ROWS);
    }
    return raised.sort((a, b) => a.position - b.position).map(({ event }) => event);
  }

  /** Ends the stream: learns the last rows, and returns the remaining events and each key's summary. */
  finish(): MonitorEvent[] {
    if (this.#options.key !== undefined && this.#lacksKeys()) this.#checkKey(this.#options.key, 1);
    if (this.#streams.size === 0 && this.#options.key === undefined) this.#streams.set(null, startStream(null));
    const events: MonitorEvent[] = [];
    for (const stream of this.#streams.values()) {
      const summary = finishStream(
        stream,
        this.#listener((event) => events.push(event)),
      );
      events.push(summary);
      this.#anySettled ||= stream.settled !== null;
    }
    return events;
  }

  /** Each model's parameters in the current segment. Empty until a key's first 32 rows have come. */
  posteriors(key: string | null = null): Record<string, Record<string, Interval>> {
    const settled = this.#streams.get(key)?.settled;
    return settled?.run.segment && settled.run.restartAt === null
      ? posteriorsOf(settled.run.segment, settingOf(settled, this.#options))
      : {};
  }

  /** The evidence-weighted prediction of a key's next row. An input that is not given keeps its latest value. */
  predict(inputs: object = {}, key: string | null = null): Record<string, ColumnPrediction> {
    const settled = this.#streams.get(key)?.settled;
    if (!settled?.run.segment || settled.run.restartAt !== null) return {};
    const { columns, skipped } = decodeTable(
      tableFromRecords([inputs]),
      settled.layout,
      structuredClone(settled.categories),
    );
    const fault = skipped.find(({ empty }) => !empty);
    if (fault) throw new InputError(`Cannot predict from these inputs: ${fault.reason}.`);
    return predictionOf(
      settled.run.segment,
      settled.run.held,
      settingOf(settled, this.#options),
      columns.map(([value]) => value),
    );
  }

  /** The whole state, as plain JSON data. Its size does not grow with the stream. */
  snapshot(): Snapshot {
    const snapshot = takeSnapshot(this.#options, [...this.#streams.values()]);
    return this.#fullAt === undefined ? snapshot : { ...snapshot, fullAt: this.#fullAt };
  }

  /**
   * Replaces the state with a snapshot's. The options must be the same, bar `falseAlarmEvery`, `minShift`, `onChange`
   * and `maxKeys`.
   */
  restore(snapshot: Snapshot): this {
    const streams = readSnapshot(snapshot, this.#options);
    this.#streams = new Map(streams.map((stream) => [stream.key, stream]));
    this.#anySettled = streams.some(({ settled }) => settled);
    this.#fullAt = snapshot.fullAt;
    return this;
  }

  /**
   * How many rows each key has had.
   * @internal
   */
  rowsByKey(): Map<string | null, number> {
    return new Map([...this.#streams].map(([key, { rows }]) => [key, rows]));
  }

  /** The first `maxKeys` keys keep their monitors for good: evicting one would lose its baseline in silence. */
  #split(table: Table, column: string): KeyedRows[] {
    let room = this.#options.maxKeys - this.#streams.size + Number(this.#streams.has(null));
    return splitByKey(table, column, (key) => this.#streams.has(key) || room-- > 0);
  }

  #listener(emit: Listener['emit']): Listener {
    const notify = (notice: Notice): void => this.#hooks.onNotice?.(notice);
    return {
      options: this.#options,
      specifications: this.#specifications,
      tolerant: this.#anySettled,
      emit,
      notify,
      observer: this.#hooks.observer,
    };
  }

  #lacksKeys(): boolean {
    return this.#streams.size === 1 && this.#streams.has(null);
  }

  #checkKey(column: string, afterRows: number): void {
    const names = this.#namesWithoutKey;
    const rows = this.#streams.get(null)?.rows ?? 0;
    if (rows >= afterRows && names.length > 0 && resolveName(column, names) === undefined)
      throw unknownKey(column, names);
  }
}
