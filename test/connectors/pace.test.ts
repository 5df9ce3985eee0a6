import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { pace } from '../../connectors/sources/pace.js';
import { tableFromRecords } from '../../src/records/tables.js';

/** When each record comes out, by a clock that only moves while the pacer sleeps. */
async function arrivals(records: object[], speed: number, skipped = 0) {
  let now = 0;
  const clock = { now: () => now, sleep: async (milliseconds: number) => void (now += milliseconds) };
  const tables = Readable.from(records.map((record) => tableFromRecords([record])));
  const times: number[] = [];
  for await (const table of pace(tables, { speed, skipped, layout: {} }, new AbortController().signal, clock))
    times.push(...new Array(table.length).fill(now));
  return times;
}

test('a minute takes a second at 60x, and a backward or missing time no time', async () => {
  const records = [0, 1, 3, 2, null, 4].map((minute) => ({
    time: minute === null ? null : new Date(minute * 60_000),
    x: 0.5,
  }));
  expect(await arrivals(records, 60)).toEqual([0, 1000, 3000, 3000, 3000, 4000]);
});

test('without times, a row is a second', async () => {
  expect(await arrivals(new Array(40).fill({ x: 0.5 }), 10)).toEqual(Array.from({ length: 40 }, (_, row) => 100 * row));
});

test('the rows that a checkpoint has cause no wait', async () => {
  expect((await arrivals(new Array(40).fill({ x: 0.5 }), 10, 37)).slice(35)).toEqual([0, 0, 0, 100, 200]);
});
