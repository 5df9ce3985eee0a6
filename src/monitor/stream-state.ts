import { InputError } from '../errors.js';
import type { Layout } from '../records/layout.js';
import type { SchemaDrift } from '../records/schema-drift.js';
import type { UndecidedColumns } from '../records/undecided-columns.js';
import type { MonitorEvent } from './events.js';
import type { Setup } from './model-set.js';
import type { Notice } from './notices.js';
import type { Observer } from './observer.js';
import type { ModelSpecification, ResolvedModel, ResolvedOptions } from './options.js';
import type { Run } from './run.js';
import type { Waiting } from './waiting.js';

/** A stream whose columns are settled. */
export interface Settled {
  readonly layout: Layout;
  readonly target: number | null;
  /** Each category column's labels, by code. Decoding adds new ones at the end. */
  readonly categories: string[][];
  /** Null if the options name the models. */
  readonly defaults: readonly ResolvedModel[] | null;
  readonly drift: SchemaDrift;
  readonly undecided: UndecidedColumns;
  readonly run: Run;
}

/** All the state of one key. Plain data. */
export interface Stream {
  readonly key: string | null;
  rows: number;
  skipped: number;
  alerts: number;
  /** The first readable rows with their row numbers, until there are enough to settle the columns. */
  waiting: Waiting[];
  settled: Settled | null;
}

/** Takes all that comes of a stream's rows. */
export interface Listener {
  readonly emit: (event: MonitorEvent, row: number) => void;
  readonly notify: (notice: Notice) => void;
  /** Told why the waiting rows cannot be monitored. It throws to end the run, or returns to have them skipped. */
  readonly refuse: (error: InputError) => void;
  readonly observer?: Observer;
}

export interface StreamContext extends Listener {
  readonly options: ResolvedOptions;
  /** The `models` option as it was written. */
  readonly specifications: readonly ModelSpecification[] | undefined;
}

export function startStream(key: string | null): Stream {
  return { key, rows: 0, skipped: 0, alerts: 0, waiting: [], settled: null };
}

export function setupOf(
  settled: Pick<Settled, 'layout' | 'target' | 'categories' | 'defaults'>,
  options: ResolvedOptions,
): Setup {
  const { layout, target, categories, defaults } = settled;
  // The key stays out of the seed, so that a key's events are those of its rows on their own.
  return { options, seed: String(options.seed), layout, target, categories, models: defaults ?? options.models! };
}
