import { afterEach, expect, test, vi } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { parseDate } from '../../src/records/dates.js';
import { formatTime, parseTime } from '../../src/records/time.js';

afterEach(() => vi.unstubAllEnvs());

test('reads back any instant that Date writes', () => {
  const random = new Random(2);
  const instants = Array.from({ length: 2000 }, () => Math.round((random.uniform() - 0.7) * 2e13));
  expect(instants.map((instant) => parseDate(new Date(instant).toISOString()))).toEqual(instants);
});

test.each([
  ['2024-03-10 02:30:00', '2024-03-10T02:30:00Z'],
  ['2024-03-10T02:30', '2024-03-10T02:30:00Z'],
  ['2024-03-10T02:30:05.25+05:30', '2024-03-09T21:00:05.250Z'],
  ['2024-03-10 02:30:05,5 UTC', '2024-03-10T02:30:05.500Z'],
  ['20240310T023005Z', '2024-03-10T02:30:05Z'],
  ['1600-01-15', '1600-01-15T00:00:00Z'],
  ['1992-02', '1992-02-01T00:00:00Z'],
  ['2024/1/31', '2024-01-31T00:00:00Z'],
  ['31.01.2024 12:05 AM', '2024-01-31T00:05:00Z'],
  ['31-Jan-24', '2024-01-31T00:00:00Z'],
  ['Jan 1 2000', '2000-01-01T00:00:00Z'],
  ['October 5, 2021, 1:02 pm', '2021-10-05T13:02:00Z'],
  ['Tue, 10 Oct 2000 13:55:36 GMT', '2000-10-10T13:55:36Z'],
  ['10/Oct/2000:13:55:36 -0700', '2000-10-10T20:55:36Z'],
])('reads %s alike in any time zone', (text, instant) => {
  vi.stubEnv('TZ', 'America/New_York');
  expect(parseDate(text)).toBe(Date.parse(instant));
});

test.each(['2023-02-29', '1900-02-29', '2024-13-01', '2024-01-01 25:00:00', 'host 1', 'Jan 24', '12', ''])(
  'takes %j for no date',
  (text) => expect(parseDate(text)).toBeNaN(),
);

test('a time beyond the range of Date is unreadable', () => {
  expect(parseTime(1e30, { name: 'time', kind: 'date', unit: 'seconds' })).toBeNaN();
});

test('formats dates, plain numbers and nothing', () => {
  expect(formatTime(86_400_000, { name: 'time', kind: 'date' })).toBe('1970-01-02T00:00:00.000Z');
  expect(formatTime(1871, { name: 'year', kind: 'number' })).toBe('1871');
  expect(formatTime(NaN, { name: 'time', kind: 'date' })).toBeNull();
  expect(formatTime(5, null)).toBeNull();
});
