import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Buckets } from '../../src/dashboard/history/buckets.js';
import { distributionsOf } from '../../src/dashboard/history/distributions.js';
import { EvidenceHistory } from '../../src/dashboard/history/evidence-history.js';
import { History } from '../../src/dashboard/history/history.js';
import { batch, changeAt, observed } from './fixtures.js';

const EVERYTHING = { from: 0, to: Infinity };

describe('buckets', () => {
  it.each(['merge', 'slide'] as const)('that %s hold the extremes and means of their rows', (whenFull) => {
    const batches = fc.array(
      fc.array(fc.option(fc.integer({ min: -99, max: 99 }), { nil: NaN }), { minLength: 1, maxLength: 40 }),
      { minLength: 1 },
    );
    const property = fc.property(batches, fc.nat(1000), fc.integer({ min: 1, max: 20 }), (chunks, start, most) => {
      const buckets = new Buckets(1, start, 16, whenFull);
      const values: number[] = [];
      for (const [index, chunk] of chunks.entries()) {
        buckets.extendTo(start + values.length + chunk.length);
        for (const value of chunk) buckets.add(0, start + values.push(value) - 1, value);
        if (index === 4) buckets.shrinkTo(8);
      }
      const { from, to, width, series } = buckets.excerpt(EVERYTHING, most).toLayer();
      const { mean, low = mean, high = mean } = series[0];
      expect(to).toBe(start + values.length);
      if (whenFull === 'merge') expect(from).toBe(start);
      else expect(to - from).toBeGreaterThanOrEqual(Math.min(6, values.length));
      expect(buckets.bytes).toBeLessThanOrEqual(16 * 32);
      expect(mean).toHaveLength(Math.ceil((to - from) / width));
      mean.forEach((value, bin) => {
        const first = from - start + bin * width;
        const rows = values.slice(first, first + width).filter((row) => !Number.isNaN(row));
        if (rows.length === 0) return expect(value).toBeNull();
        expect([low[bin], high[bin]]).toEqual([Math.min(...rows), Math.max(...rows)]);
        expect(value).toBeCloseTo(rows.reduce((sum, row) => sum + row) / rows.length, 9);
      });
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('keep small movements on a large offset, and beside a huge spike', () => {
    const values = Array.from({ length: 100 }, (_, row) => (row === 50 ? 1e12 : 1e9 + Math.sin(row) / 100));
    const buckets = new Buckets(1, 0, 128, 'merge');
    buckets.extendTo(100);
    values.forEach((value, row) => buckets.add(0, row, value));
    expect(buckets.series(0).mean).toEqual(values.map((value) => expect.closeTo(value, 4)));
  });
});

describe('evidence history', () => {
  it('keeps the total and the worst batch when it merges', () => {
    const history = new EvidenceHistory(16);
    for (let index = 1; index <= 1000; index++) history.add(batch(100 * index, 100, { a: index === 333 ? -50 : -1 }));
    const { steps, models } = history.view(EVERYTHING, 16);
    expect(steps.length).toBeLessThanOrEqual(16);
    const total = steps.reduce((sum, { from, to }, step) => sum + (to - from) * models[0].evidence[step], 0);
    expect(total / (-999 * 100 - 50 * 100)).toBeCloseTo(1, 4);
    expect(models[0].worst).toEqual(steps.map(({ from, to }) => (from <= 33_200 && to > 33_200 ? -50 : -1)));
  });

  it('does not chart the catching up of a candidate that joins as one batch', () => {
    const history = new EvidenceHistory(16);
    history.add(batch(100, 100, { a: -1 }));
    history.add(batch(200, 100, { a: -1, constructor: -40 }));
    history.add(batch(300, 100, { a: -1, constructor: -2 }));
    expect(history.view(EVERYTHING, 16).models[1]).toMatchObject({
      evidence: [null, null, -2],
      probability: [null, 0.5, 0.5],
    });
  });

  it('stays in order when a new segment goes back over reported rows', () => {
    const history = new EvidenceHistory(16);
    history.add(batch(500, 500, { a: -1 }));
    history.add(batch(564, 128, { a: -2 }, 1));
    const { steps, models } = history.view(EVERYTHING, 16);
    expect(steps.map(({ from, to }) => [from, to])).toEqual([
      [0, 500],
      [500, 564],
    ]);
    expect(models[0].evidence).toEqual([-1, -2]);
  });
});

describe('distributions', () => {
  const values = Float64Array.from({ length: 120 }, (_, row) => (row < 40 ? 9 : row < 100 ? row % 2 : 2));

  it('compare the rows since the previous change with those of the alert', () => {
    expect(distributionsOf(changeAt(1100), observed(1000, { x: values }), 1040)).toEqual([
      { name: 'x', low: 0, high: 2, before: [30, 30, 0], after: [0, 0, 20] },
    ]);
  });

  it('count a category by label', () => {
    const rows = observed(0, { x: values });
    const layout = { ...rows.layout, columns: [{ name: 'x', kind: 'category' as const }] };
    expect(distributionsOf(changeAt(100), { ...rows, layout, categories: [['a', 'b', 'c']] }, 40)).toEqual([
      { name: 'x', labels: ['c', 'a', 'b'], before: [0, 30, 30], after: [20, 0, 0] },
    ]);
  });
});

describe('history', () => {
  it('stays within its memory as keys multiply, and still shows a spike of one row in each', () => {
    const history = new History({ bytes: 2 ** 22, streams: 300 });
    const observer = history.observerFor();
    for (let first = 0; first < 2000; first += 500) {
      const rows = observed(first, { x: Float64Array.from({ length: 500 }, (_, at) => (first + at === 777 ? 99 : 0)) });
      for (let key = 0; key < 301; key++) observer.rows(String(key), rows);
    }
    // Row by row, these would take 115 MB. Memory is weighed now and then, so it may be over for a moment.
    expect(history.bytes).toBeLessThan(2 ** 23);
    expect(history).toMatchObject({ rows: 301 * 2000, overflowed: true, streams: { length: 300 } });
    for (const { rows } of history.streams)
      expect(rows.whole.series(2).high.indexOf(99)).toBe(Math.floor(777 / rows.whole.width));
  });

  it('keeps a change through any number of outliers', () => {
    const history = new History();
    history.addEvent(changeAt(0));
    for (let row = 1; row <= 1200; row++) history.addEvent({ ...changeAt(row), kind: 'outlier', endRow: row });
    const { kept } = history.streams[0].alerts;
    expect(kept.map(({ event }) => event.startRow)).toEqual([0, ...Array.from({ length: 100 }, (_, at) => 1101 + at)]);
    expect(history.recentAlerts).toHaveLength(1000);
  });

  it('takes rows once when a monitor goes back to a checkpoint', () => {
    const history = new History();
    history.observerFor(0).rows(null, observed(10, { x: Float64Array.of(1, 2, 3) }));
    history.observerFor(0).rows(null, observed(11, { x: Float64Array.of(7, 7, 4) }));
    expect(history.streams[0].rows.whole.series(2).mean).toEqual([1, 2, 3, 4]);
  });

  it('keeps its rows when an empty column turns out to hold categories', () => {
    const history = new History();
    for (const [row, kind] of (['empty', 'category'] as const).entries()) {
      const rows = observed(row, { x: Float64Array.of(row + 5), late: Float64Array.of(row === 0 ? NaN : 0) });
      const layout = { ...rows.layout, columns: [rows.layout.columns[0], { name: 'late', kind }] };
      history.observerFor().rows(null, { ...rows, layout, categories: [undefined, ['on']] });
    }
    const { columns, whole } = history.streams[0].rows;
    expect(columns[1].labels).toEqual(['on']);
    expect(columns.map(({ seriesIndex }) => whole.series(seriesIndex).mean)).toEqual([
      [5, 6],
      [null, 1],
    ]);
  });
});
