import { describe, expect, test } from 'vitest';
import { ConfigurationError, InputError } from '../../src/errors.js';
import { decodeTimes } from '../../src/records/decode.js';
import { inferLayout } from '../../src/records/infer-layout.js';
import type { LayoutOptions } from '../../src/records/layout.js';
import type { Notation } from '../../src/records/table.js';
import { selectRows, tableFromRecords } from '../../src/records/tables.js';

type Row = (row: number) => object;

const wave = (row: number) => Math.sin(row * 7.3);
const sample = (make: Row) => tableFromRecords(Array.from({ length: 32 }, (_, row) => make(row)));
const layoutOf = (make: Row, options: LayoutOptions = {}, notation?: Notation) =>
  inferLayout({ ...sample(make), notation }, options);
const monitored = (make: Row, options?: LayoutOptions) => layoutOf(make, options).columns.map(({ name }) => name);

describe('columns', () => {
  test('sorts a typical record', () => {
    const layout = layoutOf((row) => ({
      'Unnamed: 0': String(row * 3),
      when: `2024-01-01 00:00:${row + 10}`,
      count: row + 100,
      userId: (row * 7919) % 101,
      load: row === 3 ? 'oops' : String(wave(row)),
      region: ['east', 'west'][row % 2],
      ok: row % 3 === 0,
      message: `request ${row}`,
      tags: ['a'],
      late: null,
    }));
    expect(layout.time).toEqual({ name: 'when', kind: 'date' });
    expect(layout.columns.map(({ name, kind }) => `${name} ${kind}`)).toEqual([
      'load number',
      'region category',
      'ok category',
      'late empty',
    ]);
    expect(layout.leftOut.map(({ name, reason }) => `${name} ${reason}`)).toEqual([
      'Unnamed: 0 index',
      'count row counter',
      'userId id',
      'message free text',
      'tags list',
    ]);
  });

  test('keeps measurements that merely rise', () => {
    const make = (row: number) => ({
      odometer: row * row + 5 * row,
      bytes: 1.7e9 + row * row,
      level: row / 2,
      t: 20 + row + wave(row) / 3,
    });
    expect(monitored(make)).toEqual(['odometer', 'bytes', 'level', 't']);
  });

  test('keeps durations, whatever they are called', () => {
    const make = (row: number) => ({ time: 2 + wave(row), response_time: Math.round(2e9 + 1e9 * wave(row)) });
    expect(monitored(make)).toEqual(['time', 'response_time']);
  });

  test('leaves out the key, and counters that keys share', () => {
    const make = (row: number) => ({ host: 'a', tally: 4 * row + 1, seq: row * row, x: wave(row) });
    expect(monitored(make, { key: 'host' })).toEqual(['x']);
  });

  test('monitors a named column whatever it looks like, in any case', () => {
    expect(monitored((row) => ({ Index: row, x: wave(row), y: 1 }), { columns: [' index'], target: 'Y' })).toEqual([
      'Index',
      'y',
    ]);
  });

  test('monitors a lone column that counts up', () => {
    expect(monitored((row) => ({ value: row }))).toEqual(['value']);
  });

  test('is not swayed by other records of the same table', () => {
    const table = tableFromRecords([
      { other: 1, b: 1, a: 1 },
      { a: 0.5, b: 0.25 },
    ]);
    expect(inferLayout(selectRows(table, [1]), {}).columns.map(({ name }) => name)).toEqual(['a', 'b']);
  });

  test('suggests the nearest name', () => {
    const attempt = () => layoutOf((row) => ({ latency: wave(row) }), { ignore: ['latncy'] });
    expect(attempt).toThrow(ConfigurationError);
    expect(attempt).toThrow('ignore: there is no column "latncy". Did you mean "latency"?');
  });

  test('refuses to ignore the target', () => {
    expect(() => layoutOf((row) => ({ x: wave(row), y: 1 }), { ignore: ['y'], target: 'y' })).toThrow(
      ConfigurationError,
    );
  });

  test('refuses a sample with nothing to monitor', () => {
    expect(() => layoutOf((row) => ({ id: row, note: `note ${row}` }))).toThrow(InputError);
  });

  test('asks about a comma that could mean two things, unless another column tells', () => {
    const make = (row: number) => ({ x: `1,${100 + ((row * 37) % 900)}` });
    expect(() => layoutOf(make)).toThrow('--decimal');
    expect(layoutOf(make, {}, { decimal: 'comma' }).columns[0].decimal).toBe('comma');
    expect(layoutOf((row) => ({ ...make(row), y: '0,5' })).columns[0].decimal).toBe('comma');
    expect(layoutOf((row) => ({ ...make(row), y: '0.5' })).columns[0].decimal).toBeUndefined();
  });
});

describe('time', () => {
  const firstTime = (make: Row, notation?: Notation) => {
    const withValue = (row: number) => ({ ...make(row), x: wave(row) });
    return decodeTimes(sample(withValue), layoutOf(withValue, {}, notation).time)[0];
  };
  const february = Date.UTC(2024, 1, 1);

  test.each<[string, Row]>([
    ['seconds', (row) => ({ ts: february / 1000 + row })],
    ['milliseconds', (row) => ({ createdAt: february + row })],
    ['microseconds', (row) => ({ timestamp: String(february * 1000 + row) })],
    ['nanoseconds', (row) => ({ time: BigInt(february + row) * 1_000_000n })],
    ['digits', (row) => ({ date: 20240201 + (row >> 2) })],
    ["a spreadsheet's days", (row) => ({ date: 45323 + row / 24 })],
    ['Date objects', (row) => ({ when: new Date(february + row) })],
    ['the day first', (row) => ({ when: `${1 + (row >> 1)}/02/2024` })],
    ['the month first', (row) => ({ when: `02/${1 + (row >> 1)}/2024` })],
    ['hours that run past midnight', (row) => ({ when: `02/${1 + Math.floor(row / 24)}/2024 ${row % 24}:00` })],
  ])('reads %s', (_, make) => expect(firstTime(make)).toBe(february));

  test('joins a date and a time of day', () => {
    expect(firstTime((row) => ({ Date: '2024-02-01', Time: `01:00:${10 + row}` }))).toBe(february + 3_610_000);
  });

  test('leaves bare years as they are', () => {
    expect(firstTime((row) => ({ year: 1871 + row }))).toBe(1871);
  });

  test('asks when day and month could be either way round', () => {
    const make = (row: number) => ({ when: `01/02/2024 00:${10 + row}` });
    expect(() => firstTime(make)).toThrow('--date-order');
    expect(firstTime(make, { dateOrder: 'day-first' })).toBe(february + 600_000);
  });
});
