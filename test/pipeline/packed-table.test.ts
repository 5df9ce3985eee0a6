import { expect, test } from 'vitest';
import { packTable, unpackRows } from '../../src/pipeline/threads/packed-table.js';
import { freezeTable, selectRows, tableFromRecords } from '../../src/records/tables.js';

const mixed = [
  { text: '', other: new Date(0) },
  { text: '\ud83d', other: [[1]] },
  { text: '\ude00é\0', other: 10n },
  { text: 'last', other: -0 },
];
const sparse = Array.from({ length: 300 }, (_, row) => ({ [`field${row}`]: row }));

test.each([
  ['text and other cells', mixed],
  ['a faulty row', [mixed[0], 'no record', ...mixed]],
  ['more columns than are kept dense', sparse],
])('a table with %s reads the same in another thread', (_, records) => {
  const table = { ...tableFromRecords(records), lines: records.map((_, row) => row + 2), source: 'a.jsonl' };
  const rows = unpackRows(structuredClone(packTable(table)), Uint32Array.of(3, 1, 2));
  expect(freezeTable(rows)).toEqual(freezeTable(selectRows(table, [3, 1, 2])));
});
