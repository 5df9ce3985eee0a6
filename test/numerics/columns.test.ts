import { expect, test } from 'vitest';
import {
  appendRows,
  bufferedRows,
  constantColumn,
  dropRows,
  emptyBuffer,
  replaceRow,
} from '../../src/numerics/columns.js';
import { temporary, withTemporaries } from '../../src/numerics/pool.js';

const contents = (buffer) => bufferedRows(buffer).map((column) => [...column]);

test('a constant column is shared until another value joins it, which leaves the other buffers alone', () => {
  const [first, second, third] = [0, 1, 2].map(() => {
    const buffer = emptyBuffer();
    for (const length of [2, 1])
      appendRows(buffer, [constantColumn('ones', length), constantColumn('missing', length)]);
    return buffer;
  });
  expect(first.columns[0].buffer).toBe(second.columns[0].buffer);
  appendRows(first, [constantColumn('missing', 1), Float64Array.of(7)]);
  dropRows(first, 2);
  replaceRow(second, 1, [Float64Array.of(5), Float64Array.of(NaN)], 0);
  expect(contents(first)).toEqual([
    [1, NaN],
    [NaN, 7],
  ]);
  expect(contents(second)).toEqual([
    [1, 5, 1],
    [NaN, NaN, NaN],
  ]);
  expect(contents(third)).toEqual([
    [1, 1, 1],
    [NaN, NaN, NaN],
  ]);
});

test('a constant column may outgrow the shared one', () => {
  const buffer = emptyBuffer();
  for (const length of [30_000, 30_000, 40_000]) appendRows(buffer, [constantColumn('ones', length)]);
  expect(bufferedRows(buffer)[0].reduce((total, value) => total + value)).toBe(100_000);
});

test('temporaries start at 0 and never overlap, across nested scopes and beyond the arena', () => {
  withTemporaries(() => {
    const outer = temporary(100).fill(1);
    expect(() => withTemporaries(() => temporary(100).fill(2).missing())).toThrow();
    const later = [100, 200_000, 200_000].map(temporary);
    expect(later.map((each) => each.some((value) => value !== 0))).toEqual([false, false, false]);
    later.forEach((each, index) => each.fill(index + 3));
    expect([outer, ...later].map((each) => [...new Set(each)])).toEqual([[1], [3], [4], [5]]);
  });
});
