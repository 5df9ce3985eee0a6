import type { InputError } from '../../errors.js';
import type { AlertEvent, MonitorEvent } from '../../monitor/events.js';
import type { Notice } from '../../monitor/notices.js';
import type { ObservedRows, Observer } from '../../monitor/observer.js';
import type { ModelSpecification } from '../../monitor/options.js';
import type { Listener } from '../../monitor/stream-state.js';
import { type PackedError, packError, unpackError } from './packed-error.js';

type Call =
  | readonly ['emit', MonitorEvent, row: number]
  | readonly ['notify', Notice]
  | readonly ['refuse' | 'throw', PackedError]
  | readonly ['rows', ObservedRows]
  | readonly ['statistics', firstRow: number, number[]]
  | readonly ['alert', AlertEvent, ObservedRows];

/** The calls to a thread's listener for some keys, one key after another. */
export interface CallLog {
  readonly calls: Call[];
  /** For each key: where its calls end, and whether its columns are settled. */
  readonly ends: number[];
  readonly settled: boolean[];
}

/**
 * Does each task with a listener that records its calls, up to the first that throws. It lets every refusal pass: if the
 * real listener does not, the run ends there and the later calls are never replayed.
 */
export function recordCalls(
  count: number,
  perform: (task: number, listener: Listener) => boolean,
  isObserved: boolean,
): CallLog {
  const { calls, ends, settled }: CallLog = { calls: [], ends: [], settled: [] };
  const observer: Observer = {
    rows: (_, rows) => calls.push(['rows', copyRows(rows)]),
    statistic(_, row, statistic) {
      const last = calls.length > (ends.at(-1) ?? 0) ? calls.at(-1) : undefined;
      if (last?.[0] === 'statistics' && last[1] + last[2].length === row) last[2].push(statistic);
      else calls.push(['statistics', row, [statistic]]);
    },
    alert: (alert, around) => calls.push(['alert', alert, copyRows(around)]),
  };
  const listener: Listener = {
    emit: (event, row) => calls.push(['emit', event, row]),
    notify: (notice) => calls.push(['notify', notice]),
    refuse: (error) => calls.push(['refuse', packError(error)]),
    observer: isObserved ? observer : undefined,
  };
  try {
    for (let task = 0; task < count; task++) {
      settled.push(perform(task, listener));
      ends.push(calls.length);
    }
  } catch (error) {
    ends.push(calls.push(['throw', packError(error)]));
  }
  return { calls, ends, settled };
}

/**
 * Repeats one task's calls on `listener`, and returns the task's result.
 * @param specifications The `models` option, whose functions the thread could not send back.
 */
export function replayCalls(
  { calls, ends, settled }: CallLog,
  task: number,
  key: string | null,
  { emit, notify, refuse, observer }: Listener,
  specifications: readonly ModelSpecification[] | undefined,
): boolean {
  for (let index = task === 0 ? 0 : ends[task - 1]; index < ends[task]; index++) {
    const call = calls[index];
    switch (call[0]) {
      case 'emit':
        emit(call[1], call[2]);
        break;
      case 'notify':
        notify(
          call[1].type === 'setup' && specifications ? { ...call[1], specifications: [...specifications] } : call[1],
        );
        break;
      case 'refuse':
        refuse(unpackError(call[1]) as InputError);
        break;
      case 'throw':
        throw unpackError(call[1]);
      case 'rows':
        observer?.rows(key, call[1]);
        break;
      case 'statistics':
        call[2].forEach((statistic, offset) => observer?.statistic(key, call[1] + offset, statistic));
        break;
      case 'alert':
        observer?.alert(call[1], call[2]);
    }
  }
  return settled[task];
}

function copyRows({ layout, categories, firstRow, columns, time }: ObservedRows): ObservedRows {
  return {
    layout,
    categories: categories.map((labels) => labels?.slice()),
    firstRow,
    columns: columns.map((column) => column.slice()),
    time: time.slice(),
  };
}
