import { decodeTimes } from '../../src/records/decode.js';
import { inferLayout } from '../../src/records/infer-layout.js';
import type { LayoutOptions, TimeLayout } from '../../src/records/layout.js';
import { selectMessageColumns } from '../../src/records/message-columns.js';
import type { Table } from '../../src/records/table.js';
import { concatenateTables, sliceTable } from '../../src/records/tables.js';
import { sleep } from '../sleep.js';

/** As many as the monitor reads before it starts. */
const SAMPLE_ROWS = 32;
/** Rows that fall due within this long go out together. */
const TICK_MILLISECONDS = 20;

export interface Clock {
  now(): number;
  sleep(milliseconds: number, signal: AbortSignal): Promise<void>;
}

const realClock: Clock = { now: () => performance.now(), sleep };

export interface Pacing {
  readonly speed: number;
  /** The first rows, which a checkpoint already has. They cause no wait. */
  readonly skipped: number;
  readonly layout: LayoutOptions;
}

/**
 * Lets rows through at `speed` times the pace of their own times. Plain numbers count as seconds, and so does each row
 * of a stream without times. A time that is unreadable or goes backwards causes no wait.
 */
export async function* pace(
  tables: AsyncIterable<Table>,
  { speed, skipped, layout }: Pacing,
  signal: AbortSignal,
  clock: Clock = realClock,
): AsyncGenerator<Table> {
  let time: TimeLayout | null | undefined;
  let rows = 0;
  let origin: { stream: number; clock: number } | undefined;

  for await (const table of startingWith(SAMPLE_ROWS, tables)) {
    if (time === undefined)
      time = inferLayout(selectMessageColumns(sliceTable(table, 0, SAMPLE_ROWS), layout), layout).time;
    const times = time ? decodeTimes(table, time) : Float64Array.from({ length: table.length }, (_, row) => rows + row);
    const milliseconds = time?.kind === 'date' ? 1 : 1000;
    let start = 0;
    for (let position = Math.max(skipped - rows, 0); position < table.length; position++) {
      if (Number.isNaN(times[position])) continue;
      origin ??= { stream: times[position], clock: clock.now() };
      const due = origin.clock + ((times[position] - origin.stream) * milliseconds) / speed;
      if (due <= clock.now()) continue;
      if (position > start) yield sliceTable(table, start, position);
      start = position;
      await clock.sleep(Math.max(TICK_MILLISECONDS, due - clock.now()), signal);
      if (signal.aborted) return;
    }
    rows += table.length;
    yield sliceTable(table, start);
  }
}

/** The same rows, the first table having at least `rows` of them if the stream does. */
async function* startingWith(rows: number, tables: AsyncIterable<Table>): AsyncGenerator<Table> {
  const first: Table[] = [];
  let missing = rows;
  for await (const table of tables) {
    first.push(table);
    missing -= table.length;
    if (missing <= 0) yield concatenateTables(first.splice(0));
  }
  if (first.length > 0) yield concatenateTables(first);
}
