import { createReadStream, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readTables } from '../../connectors/formats/read-tables.js';
import { read } from '../connectors/read.js';

const pathOf = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const flat = readFileSync(pathOf('flat.parquet'));

/** As fixtures.py wrote them, in two row groups and five codecs. */
const truth = Array.from({ length: 50 }, (_, row) => ({
  time: new Date(Date.UTC(2024, 0, 1, row)),
  count: row * row,
  load: row % 7 === 0 ? null : row / 4,
  price: row / 100,
  town: ['Zürich', 'Malmö'][row % 2],
}));

test.each([
  ['a path', flat, { path: pathOf('flat.parquet') }],
  ['a pipe', flat, { size: [1, 2, 500] }],
  ['gzip', gzipSync(flat), { size: 100 }],
])('reads from %s', async (_, content, options) => expect((await read(content, options)).rows).toEqual(truth));

test('structs get dotted names, and long whole numbers keep their digits', async () => {
  expect((await read(readFileSync(pathOf('nested.parquet')))).rows).toEqual(
    [0, 1, 2].map((row) => ({ 'request.size': row, 'request.ok': row !== 1, id: 2n ** 60n + BigInt(row) })),
  );
});

test.each([4, 1000, -1])('a file cut at byte %d is a clear error', (end) =>
  expect(read(flat.subarray(0, end))).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining('data: the Parquet data is damaged'),
  }),
);

test('a large row group is read in windows that meet exactly, until the signal', async () => {
  const path = pathOf('../../node_modules/vega-datasets/data/flights-3m.parquet');
  const controller = new AbortController();
  const context = { name: path, path, signal: controller.signal, remark: () => {} };
  const times: number[] = [];
  for await (const { columns, length } of readTables(createReadStream(path), context)) {
    expect(length).toBeLessThan(5000);
    times.push(...Array.from(columns[0], Number));
    if (times.length >= 272_727) controller.abort();
  }
  // The first group's size, and its earliest and latest times, are from the file's footer.
  expect(times).toHaveLength(272_727);
  expect([times[0], times.at(-1)]).toEqual([Date.UTC(2001, 0, 1, 0, 1), Date.UTC(2001, 0, 17, 15, 35)]);
  expect(times.every((time, row) => row === 0 || time >= times[row - 1])).toBe(true);
});
