import { describe, expect, test } from 'vitest';
import { read } from '../connectors/read.js';

const records = [
  { a: 1, b: 'x]},"\\ // é' },
  { a: 2.5, b: '#' },
];
const [first, second] = records.map((record) => JSON.stringify(record));

describe.each<[string, string | Buffer]>([
  ['an array on one line', JSON.stringify(records)],
  ['an indented array', JSON.stringify(records, null, 2).replaceAll('\n', '\r\n')],
  ['an array in UTF-16', Buffer.from(`\ufeff${JSON.stringify(records)}`, 'utf16le')],
  ['an array in Windows-1252', Buffer.from(JSON.stringify(records), 'latin1')],
  ['indented records', records.map((record) => JSON.stringify(record, null, '\t')).join('\n')],
  ['an array for each page', `[${first}]\n[]\n\ufeff[${second}]\n`],
  ['comments and trailing commas', `// it's "saved"\n[\n${first.replace(/}$/, ',\n}')}, // one ]\n${second},\n]`],
])('%s', (_, content) => {
  test.each([Infinity, 1])('gives its records in chunks of %d bytes', async (size) => {
    expect((await read(content, { size })).rows).toEqual(records);
  });
});

test('an array may be longer than a line', async () => {
  const { table } = await read(`[${Array.from({ length: 3000 }, (_, a) => `{"a":${a},"b":"${'x'.repeat(400)}"}`)}]`);
  expect(table.columns[0]).toEqual(Array.from({ length: 3000 }, (_, a) => a));
});

test('a bad record costs one row, and lines stay right', async () => {
  const { rows, lines } = await read('[\r\n1.5,\r\n{\r\n"a": 1\r\n},\r\n{a},\r\n"text"\r\n]');
  expect(rows).toEqual([{ value: 1.5 }, { a: 1 }, '"{a}" is not valid JSON', expect.stringContaining('found text')]);
  expect(lines).toEqual([2, 3, 6, 7]);
});

test('an array that is never closed gives its rows and says so', async () => {
  const { rows, remarks } = await read(`[${first},${second},`);
  expect(rows).toEqual(records);
  expect(remarks).toEqual(['data: the array is never closed, so rows may be missing.']);
});

test('a title in brackets is not JSON', async () => {
  expect((await read('[2024 readings]\na,b\n1,2')).rows).toEqual([{ a: '1', b: '2' }]);
});

test.each([
  ['data:2: the file ends before the record that starts here does', '[{"a":1},\n{"a":'],
  ['data:1: the record is longer than the limit of 1 MiB', '['.repeat(2 ** 20 + 2)],
  ['data:2: the rows are lists', '[1,2]\n[3,4]'],
  [`jq '.["data"]'`, JSON.stringify({ count: 2, data: records })],
  [`jq '.["data"]'`, JSON.stringify({ count: 2, data: records }, null, 2)],
  ['orient="records"', '{"a":{"0":1,"1":2}}'],
])('refuses with "%s"', (message, content) => expect(read(content)).rejects.toThrow(message));
