import type { MonitorOptions } from '../../monitor/options.js';
import { portableOptions } from '../model-modules.js';
import type { OpenMonitors } from '../pipeline/monitors.js';
import { Pool } from './pool.js';
import { ThreadedMonitors } from './threaded-monitors.js';

export interface Threads {
  readonly openMonitors: OpenMonitors;
  close(): Promise<void>;
}

/** Up to `count` threads that start at `entry`, for monitors that all have these options. */
export function openThreads(count: number, entry: URL, options: MonitorOptions, isObserved: boolean): Threads {
  const pool = new Pool(count, entry, { options: portableOptions(options), isObserved });
  return { openMonitors: (hooks) => new ThreadedMonitors(pool, options, hooks), close: () => pool.close() };
}
