import { describe, expect, test } from 'vitest';
import { scenarios } from '../../scenarios/index.js';
import { Random } from '../../src/numerics/random.js';

const generate = (name: string, rows: number, seed = 1) => [
  ...scenarios.find((scenario) => scenario.name === name)!.generate(new Random(seed), rows),
];

describe.each(scenarios)('$name', (scenario) => {
  test('gives the rows asked for, the same for the same seed', () => {
    expect(generate(scenario.name, 101)).toHaveLength(101);
    expect(generate(scenario.name, 101)).toEqual(generate(scenario.name, 101));
    expect(generate(scenario.name, 101, 2)).not.toEqual(generate(scenario.name, 101));
  });

  test('has its changes inside the stream', () => {
    for (const row of scenario.changeRows(scenario.defaultRows))
      expect(row > 0 && row < scenario.defaultRows).toBe(true);
  });
});

test.each<[string, (record: Record<string, number>) => number, number, number]>([
  ['steady', ({ value }) => value, 0, 0],
  ['mean-shift', ({ value }) => value, 0, 1],
  ['variance-shift', ({ value }) => value ** 2 / 4, 0.25, 1],
  ['latency', ({ latency }) => latency / 30, 4, 5],
  ['regression', ({ x2, y }) => (x2 * y) / 2, -0.5, 0.5],
  ['keyed', ({ temperature }) => temperature / 2, 10.5, 10.625],
])('%s changes halfway as its summary says', (name, statistic, before, after) => {
  const values = generate(name, 20_000).map((record) => statistic(record as Record<string, number>));
  const mean = (part: number[]) => part.reduce((sum, value) => sum + value) / part.length;
  expect(mean(values.slice(0, 10_000))).toBeCloseTo(before, 1);
  expect(mean(values.slice(10_000))).toBeCloseTo(after, 1);
});
