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
});

test.each(['[{"a":1},{"a":2}]', '[\n{"a":1}\n]', '{\n "a": 1\n}'])('says how to convert the document %j', (text) =>
  expect(read(text)).rejects.toThrow('jq -c'),
);
