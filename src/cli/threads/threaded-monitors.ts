import type { MonitorHooks } from '../../monitor/monitor.js';
import { type MonitorOptions, parseOptions, type ResolvedOptions } from '../../monitor/options.js';
import { type Perform, Router } from '../../monitor/router.js';
import { readSnapshot, type Snapshot, takeSnapshot } from '../../state/snapshot.js';
import type { Table } from '../../records/table.js';
import type { Job, Monitors } from '../pipeline/monitors.js';
import { consign } from './consignment.js';
import { unpackError } from './packed-error.js';
import type { Pool } from './pool.js';
import { recite, type Transcript } from './transcript.js';

/** A `Monitor` in two parts: the router is here, and each key's stream is in one of the pool's threads. */
export class ThreadedMonitors implements Monitors {
  readonly areElsewhere = true;
  private readonly options: ResolvedOptions;
  private readonly router: Router;
  private readonly id: number;
  private readonly threadsByKey = new Map<string | null, number>();

  constructor(
    private readonly pool: Pool,
    private readonly given: MonitorOptions,
    private readonly hooks: MonitorHooks,
  ) {
    this.options = parseOptions(given);
    this.router = new Router(this.options, hooks);
    this.id = pool.enrol();
  }

  push(given: Table): Job {
    const { table, plan } = this.router.route(given);
    const answers = [...this.byThread(plan.shares)].map(
      ([thread, shares]) => [thread, this.pool.ask(thread, 'push', this.id, consign(table, shares))] as const,
    );
    return this.jobOf(answers, this.router.merge.bind(this.router, plan));
  }

  finish(): Job {
    const plan = this.router.routeEnd();
    const answers = [...this.byThread(plan.shares)].map(
      ([thread, shares]) =>
        [
          thread,
          this.pool.ask(
            thread,
            'finish',
            this.id,
            shares.map(({ key }) => key),
          ),
        ] as const,
    );
    return this.jobOf(answers, this.router.mergeEnd.bind(this.router, plan));
  }

  async snapshot(): Promise<Snapshot> {
    const parts = await Promise.all(this.threads().map((thread) => this.pool.ask(thread, 'store', this.id)));
    const stored = new Map(parts.flat().map((stream) => [stream.key, stream]));
    const streams = Array.from(this.router.rowsByKey.keys(), (key) => stored.get(key)!);
    return takeSnapshot(this.options, streams, this.router.fullAt);
  }

  async restore(snapshot: Snapshot): Promise<void> {
    const { streams, remarks } = readSnapshot(snapshot, this.options);
    const refusals = await Promise.all(
      [...this.byThread(streams)].map(([thread, part]) => this.pool.ask(thread, 'restore', this.id, part)),
    );
    for (const refusal of refusals) if (refusal) throw unpackError(refusal);
    this.router.restore(streams, snapshot.fullAt);
    for (const remark of remarks) this.hooks.onNotice?.(remark);
  }

  rowsByKey(): ReadonlyMap<string | null, number> {
    return this.router.rowsByKey;
  }

  rowsWanted(): number {
    return this.router.rowsWanted;
  }

  check(): void {
    this.pool.check();
  }

  release(): void {
    // A thread that has died has nothing left to release.
    for (const thread of this.threads()) this.pool.ask(thread, 'release', this.id).catch(() => {});
  }

  private threads(): number[] {
    return [...new Set(this.threadsByKey.values())];
  }

  private byThread<Item extends { readonly key: string | null }>(items: readonly Item[]): Map<number, Item[]> {
    const groups = new Map<number, Item[]>();
    for (const item of items) {
      let thread = this.threadsByKey.get(item.key);
      if (thread === undefined) this.threadsByKey.set(item.key, (thread = this.pool.assign()));
      if (!groups.get(thread)?.push(item)) groups.set(thread, [item]);
    }
    return groups;
  }

  private jobOf(answers: readonly Answer[], merge: (perform: Perform) => ReturnType<Job['collect']>): Job {
    const readings = new Map<number, { transcript: Transcript; next: number }>();
    const done = Promise.all(
      answers.map(async ([thread, answer]) => readings.set(thread, { transcript: await answer, next: 0 })),
    );
    // The failure is heard in the job's turn, which may never come.
    done.catch(() => {});
    const perform: Perform = ({ key }, listener) => {
      const reading = readings.get(this.threadsByKey.get(key)!)!;
      return recite(reading.transcript, reading.next++, key, listener, this.given.models);
    };
    return { done, collect: () => merge(perform) };
  }
}

type Answer = readonly [thread: number, Promise<Transcript>];
