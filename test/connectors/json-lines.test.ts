import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { read } from './read.js';

test.each([Infinity, 1])('is told from the content, in chunks of %d bytes', async (size) => {
  const text = '\ufeff// note\n1}\n{"a":{"b":1},"c":"é"}\r\n\n{"c":2,},\n7\n[1]\n{"a":NaN,"c":"NaN, Infinity"}\n{"a":';
  const { rows, lines } = await read(text, { size });
  expect(rows).toEqual([
    '"1}" is not valid JSON',
    { 'a.b': 1, c: 'é' },
    { c: 2 },
    { value: 7 },
    'expected an object or a number, found a list',
    { a: 'NaN', c: 'NaN, Infinity' },
    '"{"a":" is not valid JSON',
  ]);
  expect(lines).toEqual([2, 3, 5, 6, 7, 8, 9]);
});

test('the name decides where the content could be either', async () => {
  expect((await read('1\n2', { name: 'DATA.JSONL' })).rows).toEqual([{ value: 1 }, { value: 2 }]);
  expect((await read(gzipSync('1\n2'), { name: 'data.jsonl.gz' })).rows).toEqual([{ value: 1 }, { value: 2 }]);
});

test.each([
  ['nested more than 32 levels deep', `${'{"a":'.repeat(50_000)}1${'}'.repeat(50_000)}`],
  ['there are more fields than the limit of 10000', `{${Array.from({ length: 10_001 }, (_, n) => `"${n}":1`)}}`],
  ['a name is longer than the limit of 1000 characters', `{"${'a'.repeat(999)}":{"bc":1}}`],
])('a record beyond a limit is a bad row: %s', async (reason, line) => {
  expect((await read(`${line}\n{"x":1}`)).rows).toEqual([reason, { x: 1 }]);
});

test('__proto__ is a name like any other', async () => {
  const { table } = await read('{"__proto__":{"polluted":1},"constructor":2}\n{"__proto__":3}');
  expect(table.names).toEqual(['__proto__.polluted', 'constructor', '__proto__']);
  expect('polluted' in {}).toBe(false);
});
