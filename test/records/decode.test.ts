import { expect, test } from 'vitest';
import { decodeTable } from '../../src/records/decode.js';
import type { Layout } from '../../src/records/layout.js';
import { concatenateTables, freezeTable, sliceTable, tableFromRecords, thawTable } from '../../src/records/tables.js';

const layout: Layout = {
  time: { name: 'at', kind: 'date' },
  columns: [
    { name: 'colour', kind: 'category' },
    { name: 'size.x', kind: 'number' },
  ],
  leftOut: [],
};

const records = [
  { at: new Date(1000), colour: 'red', size: { x: 1 } },
  { colour: 'green', size: { x: 'oops' } },
  { size: { x: 'NA' }, colour: ' blue ' },
  'text',
  { colour: 'red', size: { x: Infinity } },
  { colour: null, size: { x: NaN } },
  { colour: 'TRUE', size: { x: 7n } },
  { colour: true, size: { x: 1e101 } },
  { at: 'never', size: { x: -0 } },
];

test('decodes values, missing cells and bad rows', () => {
  const categories: string[][] = [[], []];
  const frame = decodeTable(tableFromRecords(records), layout, categories);
  expect(categories[0]).toEqual(['red', 'blue', 'true']);
  expect([...frame.columns[0]]).toEqual([0, NaN, 1, NaN, NaN, NaN, 2, NaN, NaN]);
  expect([...frame.columns[1]]).toEqual([1, NaN, NaN, NaN, NaN, NaN, 7, NaN, 0]);
  expect([...frame.time]).toEqual([1000, ...new Array(8).fill(NaN)]);
  expect(frame.skipped).toEqual([
    { position: 1, column: 'size.x', reason: '"oops" is not a number', empty: false },
    { position: 3, reason: 'expected an object or a number, found text', empty: false },
    { position: 4, column: 'size.x', reason: '"Infinity" is not a number', empty: false },
    { position: 5, reason: 'no value in any monitored column', empty: true },
    { position: 7, column: 'size.x', reason: '"1e+101" is too large (the limit is 1e100)', empty: false },
  ]);
});

test('a table decodes alike when frozen, or cut anywhere and joined again', () => {
  const whole = tableFromRecords(records);
  const tables = [thawTable(JSON.parse(JSON.stringify(freezeTable(whole))))];
  for (let cut = 0; cut <= records.length; cut++) {
    tables.push(concatenateTables([sliceTable(whole, 0, cut), tableFromRecords(records.slice(cut))]));
  }
  for (const table of tables) expect(decodeTable(table, layout, [])).toEqual(decodeTable(whole, layout, []));
});

test('categories beyond the limit share one label', () => {
  const categories: string[][] = [];
  const table = tableFromRecords(Array.from({ length: 400 }, (_, row) => ({ colour: `c${row % 300}` })));
  const [indices] = decodeTable(table, layout, categories).columns;
  expect(categories[0]).toHaveLength(256);
  expect(categories[0][255]).toBe('(other)');
  expect([254, 255, 299, 300].map((row) => indices[row])).toEqual([254, 255, 255, 0]);
});

test('accents, no-break spaces and full-width letters make no new category', () => {
  const categories: string[][] = [];
  const spellings = ['São Paulo', 'Sa\u0303o Paulo', 'São\u00a0Paulo', 'Ｓão Paulo'];
  decodeTable(tableFromRecords(spellings.map((colour) => ({ colour }))), layout, categories);
  expect(categories[0]).toEqual(['São Paulo']);
});

test('text in a column that began empty is missing, not bad', () => {
  const late: Layout = {
    time: null,
    columns: [
      { name: 'a', kind: 'empty' },
      { name: 'b', kind: 'number' },
    ],
    leftOut: [],
  };
  const frame = decodeTable({ names: ['b', 'a'], columns: [Float64Array.of(1, 2), ['x', '5']], length: 2 }, late, []);
  expect(frame.columns.map((values) => [...values])).toEqual([
    [NaN, 5],
    [1, 2],
  ]);
  expect(frame.skipped).toEqual([]);
});

test('bare numbers and __proto__ are plain data, and a record that contains itself is a fault', () => {
  const loop: Record<string, unknown> = {};
  loop.self = loop;
  const table = tableFromRecords([3, JSON.parse('{"__proto__":{"x":1}}'), loop]);
  expect(table.names).toEqual(['value', '__proto__.x']);
  expect([...table.faults!]).toEqual([[2, 'nested more than 32 levels deep']]);
});
