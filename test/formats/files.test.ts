import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readTables } from '../../connectors/formats/read-tables.js';
import { joinFiles } from '../../connectors/formats/several-files.js';
import { Monitor, type Notice } from '../../src/index.js';
import { decodeTimes } from '../../src/records/decode.js';
import { inferLayout } from '../../src/records/infer-layout.js';
import type { Table } from '../../src/records/table.js';
import { sliceTable } from '../../src/records/tables.js';
import { temporaryFolder } from '../connectors/folder.js';
import { read, rowsOf } from '../connectors/read.js';

const context = { name: 'data', signal: new AbortController().signal, remark: () => {} };

async function join(...contents: (string | Buffer)[]) {
  const files = contents.map((content, place) => {
    const name = `part${place + 1}`;
    return { name, tables: readTables(Readable.from([Buffer.from(content)]), { ...context, name }) };
  });
  const remarks: string[] = [];
  const tables: Table[] = [];
  for await (const table of joinFiles(files, (message) => remarks.push(message))) tables.push(table);
  return { tables, rows: tables.flatMap(rowsOf), remarks };
}

test('several files are one stream, whatever their formats and their spelling of the names', async () => {
  const { rows, remarks } = await join('a,b\n1,2', gzipSync('B;A\n4;3\n'), '5,6\n', '', '[{"A":"7","b":"8"}]', 'a\n9');
  expect(rows).toEqual([{ a: '1', b: '2' }, { a: '3', b: '4' }, { a: '5', b: '6' }, { a: '7', b: '8' }, { a: '9' }]);
  expect(remarks).toEqual(['part4 has no rows.', 'part6 lacks "b", which part1 has.']);
});

test('a file of other columns is refused', () =>
  expect(join('a,b\n1,2', 'x,y\n1,2')).rejects.toThrow('part2 has none of the columns of part1, which are "a", "b".'));

test('a bad row names its own file and line', async () => {
  const notices: Notice[] = [];
  const monitor = new Monitor({}, { onNotice: (notice) => notices.push(notice) });
  const { tables } = await join('a,b\n1,2\n5,x\n2,9\n7,3', 'a,b\n4,4\n8,1');
  for (const table of tables) monitor.pushTable(table);
  monitor.finish();
  expect(notices.filter(({ type }) => type === 'bad-row')).toMatchObject([{ source: 'part1', line: 3, row: 1 }]);
});

test('a gzipped stream may be replaced, and left while its writer is quiet', async () => {
  let isReleased = false;
  async function* chunks() {
    try {
      yield* [gzipSync('[{"a":1}]'), 'new-file' as const, gzipSync('[\n{"a":2},')];
      await new Promise(() => {});
    } finally {
      isReleased = true;
    }
  }
  const rows: unknown[] = [];
  for await (const table of readTables(chunks(), context)) if (rows.push(...rowsOf(table)) === 2) break;
  expect([rows, isReleased]).toEqual([[{ a: 1 }, { a: 2 }], true]);
});

test.each(['$3/$2/$1 $4', '$2/$3/$1 $4'])('a file settles dates like %s from its later rows', async (form) => {
  const times = Array.from({ length: 800 }, (_, row) => Date.UTC(2024, 1, 1, 0, 30 * row));
  const spell = (time: number) => new Date(time).toISOString().replace(/(\d+)-(\d+)-(\d+)T(.{5}).*/, form);
  const text = `time,x\n${times.map((time, row) => `${spell(time)},${row % 7}\n`).join('')}`;
  const layoutOf = (table: Table) => inferLayout(sliceTable(table, 0, 32), {});

  const { table } = await read(text, { size: 100, path: temporaryFolder()('data.csv', text) });
  expect([...decodeTimes(table, layoutOf(table).time)]).toEqual(times);
  const piped = await read(text);
  expect(() => layoutOf(piped.table)).toThrow('--date-order');
});
