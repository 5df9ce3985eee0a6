import { expect, test } from 'vitest';
import { Monitor, type MonitorOptions } from '../../src/index.js';
import type { Random } from '../../src/numerics/random.js';
import { columnOf, selectRows, tableFromRecords } from '../../src/records/tables.js';
import { rowsOf, run } from '../streams.js';

function replay(records: object[], options: MonitorOptions, size: number) {
  const remarks: [row: number, message: string][] = [];
  const start = () =>
    new Monitor(options, {
      onNotice(notice) {
        if (notice.type === 'remark' && !notice.message.includes('cycle')) remarks.push([notice.row, notice.message]);
      },
    });
  const events = [];
  let monitor = start();
  for (let row = 0; row < records.length; row += size) {
    events.push(...monitor.push(records.slice(row, row + size)));
    if (size < records.length) monitor = start().restore(JSON.parse(JSON.stringify(monitor.snapshot())));
  }
  events.push(...monitor.finish());
  return { events, remarks: remarks.sort((a, b) => a[0] - b[0]) };
}

/** Beside a steady column `x`. Chunks and restores must change nothing. */
function watch(length: number, make: (row: number, random: Random) => object, options: MonitorOptions = {}) {
  const records = rowsOf(length, 5, (random, row) => ({ x: random.normal(), ...make(row, random) }));
  const whole = replay(records, options, length);
  expect(replay(records, options, length > 200 ? 103 : 13)).toEqual(whole);
  return { ...whole, changes: whole.events.filter(({ kind }) => kind === 'change') };
}

const saying = (row: number, text: string) => [row, expect.stringContaining(text)];

test('a late field is reported once, unless it is of no interest', () => {
  const make = (row: number) => (row >= 50 ? { 'late\x1b': row } : {});
  expect(watch(90, make).remarks).toEqual([saying(50, '"late\\u001b" was not in the first rows')]);
  expect(watch(90, make, { columns: ['x'] }).remarks).toEqual([]);
});

test('endless new fields are reported only twenty times', () => {
  const { remarks } = watch(90, (row) => (row >= 40 ? { [`field${row}`]: 1 } : {}));
  expect(remarks).toHaveLength(20);
  expect(remarks.at(-1)).toEqual(saying(59, 'Further new fields are not reported'));
});

test('first rows with too many fields between them are refused', () => {
  const recordAt = (row: number) => Object.fromEntries(Array.from({ length: 400 }, (_, n) => [`${row}/${n}`, n]));
  expect(() => run(Array.from({ length: 32 }, (_, row) => recordAt(row)))).toThrow(
    '12800 fields, and the limit is 10000',
  );
});

test('a change of type is reported once, and a hiccup is not', () => {
  const { remarks } = watch(120, (row, random) => ({
    load: row === 40 || row >= 100 ? 'high' : random.normal(),
    state: row === 45 || row >= 60 ? row % 3 : 'ab'[row % 2],
    quoted: row < 50 ? row % 5 : String(row % 5),
  }));
  expect(remarks).toEqual([
    saying(64, '"state" has turned from text to numbers'),
    saying(104, '"load" has turned from numbers to text, such as "high"'),
  ]);
});

test('repeated, backward and unreadable times are reported once each, and the rows keep their order', () => {
  const minute = (row: number) => (row % 40 === 10 ? row - 1 : row >= 60 ? 200 - row : row);
  const { remarks, events } = watch(100, (row) => ({
    time: row === 55 || row === 56 ? 'noon' : new Date(minute(row) * 60_000).toISOString(),
  }));
  expect(remarks).toEqual([
    saying(10, '1970-01-01T00:09:00.000Z is repeated'),
    saying(55, '"noon" cannot be read'),
    saying(61, 'goes back from 1970-01-01T02:20:00.000Z to 1970-01-01T02:19:00.000Z'),
  ]);
  expect(events.at(-2)).toMatchObject({ rows: 100, time: '1970-01-01T01:41:00.000Z' });
});

test.each([
  ['empty', null, 600],
  ['constant', 0, 200],
])('a column that is %s at first is picked up', (_, first, start) => {
  const { changes } = watch(800, (row, random) => ({ y: row < 200 ? first : random.normal() + (row < 600 ? 0 : 4) }));
  const change = changes.find(({ startRow }) => Math.abs(startRow - start) < 10);
  expect(change?.columns[0].name).toBe('y');
});

const lateLabels = (row: number, random: Random) => ({
  state: row < 100 ? null : ['ok', 'slow'][Number(random.uniform() < (row < 600 ? 0.1 : 0.9))],
});

test.each([{}, { ignore: ['x'] }])('labels in a column that began empty are picked up, given %j', (options) => {
  const { remarks, changes } = watch(800, lateLabels, options);
  expect(remarks).toEqual([saying(115, 'now monitored as categories')]);
  expect(changes).toMatchObject([{ columns: [{ name: 'state' }] }]);
  expect(Math.abs(changes[0].startRow - 600)).toBeLessThan(10);
});

test.each<[string, number, Parameters<typeof watch>[1], MonitorOptions]>([
  ["under the user's models", 115, lateLabels, { models: [{ type: 'gaussian' }] }],
  ['that is free text', 115, (row) => ({ note: row < 100 ? null : `note ${row}` }), {}],
  ['that is too rare to judge', 149, (row) => ({ note: row === 100 ? 'oops' : null }), {}],
])('late text %s is reported as not monitored', (_, row, make, options) => {
  expect(watch(150, make, options).remarks).toEqual([saying(row, 'The text is not monitored')]);
});

test('a decimal comma is picked up after whole numbers', () => {
  const valueAt = (row: number) => (row < 40 ? 0 : (row % 9) + 0.5);
  const { events } = watch(90, (row) => ({ y: String(valueAt(row)).replace('.', ',') }));
  expect(events).toEqual(run(rowsOf(90, 5, (random, row) => ({ x: random.normal(), y: valueAt(row) }))));
});

test('a late comma that could mark either is reported with the flag that settles it', () => {
  expect(watch(60, (row) => ({ y: row < 40 ? String(990 + (row % 7)) : '1,024' })).remarks).toEqual([
    saying(40, '--decimal comma'),
  ]);
});

test('records that each bring a new name keep their cells when rows are selected', () => {
  const table = selectRows(tableFromRecords(Array.from({ length: 400 }, (_, row) => ({ [`f${row}`]: row }))), [399, 3]);
  expect(Array.from(columnOf(table, 'f399')!)).toEqual([399, undefined]);
  expect(Array.from(columnOf(table, 'f3')!)).toEqual([undefined, 3]);
});
