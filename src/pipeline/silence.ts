import { defer, identity, map, type MonoTypeOperatorFunction } from 'rxjs';
import { absenceAlert } from '../monitor/events.js';
import { type KeyedBatch, perPartition } from './batch.js';

/** A longer gap between looks means that this process was busy or frozen, which says nothing about the stream. */
const LONGEST_STEP = 10_000;

type Key = string | null;

/** Finds the streams of one partition that have had no row for too long. Each silence is reported once. */
export class Silence {
  private readonly keys = new Map<Key, { rows: number; quiet: number }>();
  private readonly whole = { rows: 0, quiet: 0 };
  private readonly reports: Map<Key, number>;
  private lookedAt: number | undefined;

  /** @param reported From `reported` before a restart. */
  constructor(
    private readonly limit: number,
    reported: readonly (readonly [Key, number])[] = [],
  ) {
    this.reports = new Map(reported);
  }

  /** Each key that was reported, with the rows that it had then. Null stands for the whole partition. */
  get reported(): [Key, number][] {
    return [...this.reports];
  }

  /** The keys that have now been silent for too long, with their rows. If all fell silent together, that is one report. */
  look(rowsByKey: ReadonlyMap<Key, number>, now: number): [Key, number][] {
    const step = Math.min(now - (this.lookedAt ?? now), LONGEST_STEP);
    this.lookedAt = now;
    const advance = (clock: { rows: number; quiet: number }, rows: number): void => {
      [clock.quiet, clock.rows] = [rows === clock.rows ? clock.quiet + step : 0, rows];
    };
    const hadStopped = this.whole.quiet >= this.limit;
    advance(
      this.whole,
      [...rowsByKey.values()].reduce((sum, rows) => sum + rows, 0),
    );
    // After an outage, every key has the full time to come back.
    if (hadStopped) this.keys.clear();
    for (const [key, rows] of rowsByKey) {
      if (!this.keys.has(key)) this.keys.set(key, { rows, quiet: -step });
      advance(this.keys.get(key)!, rows);
    }

    // A key is blamed only when a row of another shows that the partition itself is alive.
    const suspects =
      this.whole.quiet === 0 ? [...this.keys].filter(([key]) => key !== null) : [[null, this.whole] as const];
    const silent = suspects.filter(([key, { rows, quiet }]) => quiet >= this.limit && this.reports.get(key) !== rows);
    for (const [key, { rows }] of silent) this.reports.set(key, rows);
    return silent.map(([key, { rows }]) => [key, rows]);
  }
}

/** Adds an alert for each key, or whole partition, that has had no row for `limit` milliseconds. */
export function reportSilence(limit: number | undefined): MonoTypeOperatorFunction<KeyedBatch> {
  if (limit === undefined) return identity;
  return (source) =>
    defer(() => {
      const silenceOf = perPartition(({ checkpointer }) => new Silence(limit, checkpointer?.restored?.progress.silent));
      return source.pipe(
        map((batch) => {
          const { partition, router, progress, defersCommit, restore, isRepeat, end } = batch;
          const silence = silenceOf(partition);
          const silent =
            defersCommit || restore || isRepeat || end ? [] : silence.look(router.rowsByKey, performance.now());
          const events = silent.map(([key, rows]) => absenceAlert('silent', key, rows));
          return {
            ...batch,
            events,
            progress: { ...progress, silent: partition.checkpointer ? silence.reported : [] },
          };
        }),
      );
    });
}
