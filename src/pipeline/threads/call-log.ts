import type { InputError } from '../../errors.js';
import type { AlertEvent, MonitorEvent } from '../../monitor/events.js';
import type { Notice } from '../../monitor/notices.js';
import type { ObservedRows, Observer } from '../../monitor/observer.js';
import type { Listener } from '../../monitor/stream-state.js';
import { type PackedError, packError, unpackError } from './packed-error.js';

/** A call to one key's listener in a thread, or how its work ended. */
export type Call =
  | readonly ['emit', MonitorEvent, row: number]
  | readonly ['notify', Notice]
  | readonly ['refuse' | 'throw', PackedError]
  | readonly ['rows', ObservedRows]
  | readonly ['statistics', firstRow: number, number[]]
  | readonly ['alert', AlertEvent, ObservedRows]
  | readonly ['return', boolean];

/** Does one key's work. Every refusal passes here: if the real listener throws, the later calls are never replayed. */
export function recordCalls(perform: (listener: Listener) => boolean, isObserved: boolean): Call[] {
  const calls: Call[] = [];
  const observer: Observer = {
    rows: (_, rows) => calls.push(['rows', copyRows(rows)]),
    statistic(_, row, statistic) {
      const last = calls.at(-1);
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
    calls.push(['return', perform(listener)]);
  } catch (error) {
    calls.push(['throw', packError(error)]);
  }
  return calls;
}

/** Repeats the calls on a listener, and returns or throws as the work did. */
export function replayCalls(calls: Call[], key: string | null, { emit, notify, refuse, observer }: Listener): boolean {
  for (const [name, first, second] of calls) {
    if (name === 'emit') emit(first, second);
    else if (name === 'notify') notify(first);
    else if (name === 'refuse') refuse(unpackError(first) as InputError);
    else if (name === 'rows') observer?.rows(key, first);
    else if (name === 'statistics') second.forEach((value, offset) => observer?.statistic(key, first + offset, value));
    else if (name === 'alert') observer?.alert(first, second);
    else if (name === 'throw') throw unpackError(first);
  }
  return calls.at(-1)![1] === true;
}

function copyRows({ categories, columns, time, ...rest }: ObservedRows): ObservedRows {
  const labels = categories.map((each) => each?.slice());
  return { ...rest, categories: labels, columns: columns.map((column) => column.slice()), time: time.slice() };
}
