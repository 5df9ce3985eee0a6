import { expect, it } from 'vitest';
import { binsOf } from '../../src/dashboard/page/bins.js';
import { timeAxisOf } from '../../src/dashboard/page/time-axis.js';

function ticksOf(times: (number | null)[], kind: 'date' | 'number' | null) {
  const layer = { from: 0, to: times.length, width: 1, series: [{ mean: times }] };
  return timeAxisOf(binsOf(layer, layer, 1000), kind, layer, 4).ticks.map(({ row, label }) => [Math.round(row), label]);
}

const series = (length: number, time: (row: number) => number | null) => Array.from({ length }, (_, row) => time(row));

it('marks round times, and names each day once', () => {
  expect(
    ticksOf(
      series(200, (row) => Date.UTC(2024, 1, 29, 22, 30 + row)),
      'date',
    ),
  ).toEqual([
    [30, '23:00\n29 Feb 2024'],
    [90, '00:00\n1 Mar 2024'],
    [150, '01:00'],
  ]);
});

it('marks the starts of months on daily rows', () => {
  expect(
    ticksOf(
      series(100, (row) => Date.UTC(2023, 11, 22 + row)),
      'date',
    ),
  ).toEqual([
    [10, 'Jan\n2024'],
    [41, 'Feb'],
    [70, 'Mar'],
  ]);
});

it('leaves years that are plain numbers as they are', () => {
  expect(
    ticksOf(
      series(70, (row) => 1871 + row),
      'number',
    ),
  ).toEqual([
    [9, '1880'],
    [29, '1900'],
    [49, '1920'],
    [69, '1940'],
  ]);
});

it.each([
  ['are absent', null, () => null],
  ['go backwards', 'date', (row: number) => (row % 150) * 1000],
  ['stand still', 'date', () => 1000],
] as const)('falls back on rows when times %s', (_, kind, time) => {
  expect(ticksOf(series(200, time), kind)).toEqual([0, 50, 100, 150].map((row) => [row, `row ${row}`]));
});

it('marks only whole rows, and keeps labels apart at any length', () => {
  for (let length = 9; length < 400; length += 7) {
    for (const kind of [null, 'date'] as const) {
      const rows = ticksOf(
        series(length, (row) => kind && row * 86_400_000),
        kind,
      ).map(([row]) => Number(row));
      expect(rows.length).toBeGreaterThan(1);
      for (let at = 1; at < rows.length; at++)
        expect(rows[at] - rows[at - 1]).toBeGreaterThanOrEqual(Math.max(1, (0.7 * length) / 4));
    }
  }
});
