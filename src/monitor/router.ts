import type { InputError } from '../errors.js';
import { resolveName } from '../records/resolve-name.js';
import type { Table } from '../records/table.js';
import { namesInUse } from '../records/tables.js';
import { detach } from '../records/text.js';
import { absenceAlert, type MonitorEvent } from './events.js';
import { splitByKey, unknownKey } from './keys.js';
import type { Notice } from './notices.js';
import type { Observer } from './observer.js';
import type { ResolvedOptions } from './options.js';
import { WARM_UP_ROWS } from './profile.js';
import type { Listener, Stream } from './stream-state.js';

export interface MonitorHooks {
  /** Told what the monitor chose and which rows it skipped. */
  onNotice?: (notice: Notice) => void;
  /** @internal */
  observer?: Observer;
}

/** One key's part of a table. */
export interface KeyRows {
  readonly key: string | null;
  /** Where its rows stand in the table; null for all of them. */
  readonly positions: readonly number[] | null;
  /** How many rows the key had before. */
  readonly firstRow: number;
  /** Which of its rows raises the alert that there are too many keys, or -1. */
  readonly overflowAt: number;
}

/** What is to be done with a table. */
export interface Plan {
  readonly groups: readonly KeyRows[];
  /** Ends the run, once the groups are done. */
  readonly failure?: Error;
}

/** Does the work of one key, or replays its calls from another thread. Tells whether its columns are settled. */
export type Perform = (group: KeyRows, listener: Listener) => boolean;

/** With fewer rows a push, a key spends more time on the push than on the rows. */
const ROWS_WORTH_A_PUSH = 64;

/**
 * All that concerns more than one key: which rows go to which, and the order of what comes back. It holds no stream,
 * so the streams may be in other threads, and may lag: `route` needs no result of an earlier table.
 */
export class Router {
  /** In order of first appearance. */
  #rows = new Map<string | null, number>();
  #anySettled = false;
  #anyWarm = false;
  /** The column names seen while no row has had the key column, to tell a misspelt key from a few bad rows. */
  #namesWithoutKey: string[] = [];
  #fullAt: number | undefined;

  constructor(
    readonly options: ResolvedOptions,
    private readonly hooks: MonitorHooks,
  ) {}

  /** How many rows each key has been given. */
  get rowsByKey(): ReadonlyMap<string | null, number> {
    return this.#rows;
  }

  /** The limit on keys that has been reported as reached. */
  get fullAt(): number | undefined {
    return this.#fullAt;
  }

  /**
   * The length of table that would be quickest. There is no wish until a key has had its first rows, since in a longer
   * table a rare and odd key could be the first to settle, and end the run.
   */
  get rowsWanted(): number {
    return this.#anyWarm ? ROWS_WORTH_A_PUSH * this.#rows.size : 0;
  }

  /** The groups are of the table that is returned, in which rows without a usable key are faulty. */
  route(given: Table): { table: Table; plan: Plan } {
    const { key: column, maxKeys } = this.options;
    const rows = this.#rows;
    if (column === undefined) {
      const groups = given.length > 0 ? [this.#rowsOf(null, null, given.length, -1)] : [];
      return { table: given, plan: { groups } };
    }
    // The first `maxKeys` keys keep their monitors for good: evicting one would lose its baseline in silence.
    let room = maxKeys - rows.size + Number(rows.has(null));
    const { table, groups: byKey, firstRefused } = splitByKey(given, column, (key) => rows.has(key) || room-- > 0);
    const overflowAt = this.#fullAt === maxKeys ? -1 : firstRefused;
    if (overflowAt >= 0) this.#fullAt = maxKeys;
    const groups = Array.from(byKey, ([key, positions]) =>
      this.#rowsOf(key, positions, positions.length, key === null ? overflowAt : -1),
    );
    if (this.#lacksKeys())
      this.#namesWithoutKey = [...new Set([...this.#namesWithoutKey, ...namesInUse(table)])].slice(0, 1000);
    return { table, plan: { groups, failure: this.#misspeltKey(WARM_UP_ROWS) } };
  }

  /** The events of a plan, in the order of the rows that raised them. Plans must come in the order they were made. */
  merge({ groups, failure }: Plan, perform: Perform): MonitorEvent[] {
    const raised: { event: MonitorEvent; position: number }[] = [];
    for (const group of groups) {
      const { positions, firstRow, overflowAt } = group;
      const emit: Listener['emit'] = (event, row) =>
        raised.push({ event, position: positions?.[row - firstRow] ?? row });
      this.#perform(group, perform, emit);
      if (overflowAt >= 0) emit(absenceAlert('too-many-keys', null, firstRow + overflowAt), firstRow + overflowAt);
    }
    if (failure) throw failure;
    return raised.sort((a, b) => a.position - b.position).map(({ event }) => event);
  }

  /** A plan with every key and no rows. */
  routeEnd(): Plan {
    const failure = this.#misspeltKey(1);
    if (failure) return { groups: [], failure };
    if (this.#rows.size === 0 && this.options.key === undefined) this.#rows.set(null, 0);
    return { groups: Array.from(this.#rows.keys(), (key) => this.#rowsOf(key, null, 0, -1)) };
  }

  /** The last events, key by key. */
  mergeEnd({ groups, failure }: Plan, perform: Perform): MonitorEvent[] {
    if (failure) throw failure;
    const events: MonitorEvent[] = [];
    for (const group of groups) this.#perform(group, perform, (event) => events.push(event));
    return events;
  }

  restore(
    streams: readonly (Pick<Stream, 'key' | 'rows'> & { settled: unknown })[],
    fullAt: number | undefined,
    remarks: readonly Notice[],
  ): void {
    this.#rows = new Map(streams.map(({ key, rows }) => [key, rows]));
    this.#anyWarm = this.#anySettled = streams.some(({ settled }) => settled);
    this.#fullAt = fullAt;
    for (const remark of remarks) this.#notify(remark);
  }

  #rowsOf(label: string | null, positions: KeyRows['positions'], length: number, overflowAt: number): KeyRows {
    const firstRow = this.#rows.get(label);
    const key = firstRow === undefined && label !== null ? detach(label) : label;
    const rows = (firstRow ?? 0) + length;
    this.#rows.set(key, rows);
    this.#anyWarm ||= key !== null && rows >= WARM_UP_ROWS;
    return { key, positions, firstRow: firstRow ?? 0, overflowAt };
  }

  #perform(group: KeyRows, perform: Perform, emit: Listener['emit']): void {
    if (perform(group, { emit, notify: this.#notify, refuse: this.#refuse, observer: this.hooks.observer }))
      this.#anySettled = true;
  }

  readonly #notify = (notice: Notice): void => this.hooks.onNotice?.(notice);

  /** Once another key has shown that the options suit the data, one odd key need not end the run. */
  readonly #refuse = (error: InputError): void => {
    if (!this.#anySettled) throw error;
  };

  #lacksKeys(): boolean {
    return this.#rows.size === 1 && this.#rows.has(null);
  }

  #misspeltKey(afterRows: number): Error | undefined {
    const [column, names] = [this.options.key, this.#namesWithoutKey];
    if (column === undefined || !this.#lacksKeys() || this.#rows.get(null)! < afterRows) return undefined;
    return names.length > 0 && resolveName(column, names) === undefined ? unknownKey(column, names) : undefined;
  }
}
