import type { ObservedRows } from '../../monitor/observer.js';
import type { Layout } from '../../records/layout.js';
import { type ColumnView, type Range, STATISTIC_SERIES, TIME_SERIES } from '../view.js';
import { Buckets } from './buckets.js';

/** The first labels of a category column get a series each, and the rest share one. */
const LABELS_CHARTED = 5;
const FIRST_COLUMN_SERIES = 2;
const DETAIL_BUCKETS = 512;

/** One stream's columns, time and statistic: coarsely from the start, and row by row at the end. */
export class RowHistory {
  readonly whole: Buckets;
  readonly recent: Buckets;
  layout: Layout;
  readonly #firstSeries: number[] = [];
  readonly #labels: string[][];

  constructor({ layout, firstRow }: ObservedRows, capacity: number) {
    let seriesCount = FIRST_COLUMN_SERIES;
    for (const { kind } of layout.columns) {
      this.#firstSeries.push(seriesCount);
      // A column that began empty may yet turn out to hold categories.
      seriesCount += kind === 'number' ? 1 : LABELS_CHARTED + 1;
    }
    this.layout = layout;
    this.#labels = layout.columns.map(() => []);
    this.whole = new Buckets(seriesCount, firstRow, capacity, 'merge');
    this.recent = new Buckets(seriesCount, firstRow, capacity / 2, 'slide');
  }

  get columns(): ColumnView[] {
    return this.layout.columns.map(({ name, kind }, index) => ({
      name,
      seriesIndex: this.#firstSeries[index],
      ...(kind === 'category' && { labels: this.#labels[index] }),
    }));
  }

  /** Whether rows continue this history. A monitor may refine its layout, but only a new one has other columns. */
  accepts({ layout }: ObservedRows): boolean {
    const signature = ({ columns }: Layout): string =>
      JSON.stringify(columns.map(({ name, kind }) => [name, kind === 'number']));
    return layout === this.layout || signature(layout) === signature(this.layout);
  }

  /** Rows seen before, as when a monitor goes back to a checkpoint, are ignored. */
  addRows({ layout, firstRow, columns, time, categories }: ObservedRows): void {
    this.layout = layout;
    const start = Math.max(0, this.whole.to - firstRow);
    this.whole.extendTo(firstRow + time.length);
    this.recent.extendTo(firstRow + time.length);
    for (let at = start; at < time.length; at++) this.#add(TIME_SERIES, firstRow + at, time[at]);
    columns.forEach((values, index) => {
      const first = this.#firstSeries[index];
      if (layout.columns[index].kind !== 'category') {
        for (let at = start; at < values.length; at++) this.#add(first, firstRow + at, values[at]);
        return;
      }
      if (this.#labels[index].length < LABELS_CHARTED)
        this.#labels[index] = categories[index]?.slice(0, LABELS_CHARTED) ?? [];
      for (let at = start; at < values.length; at++) {
        if (Number.isNaN(values[at])) continue;
        const own = Math.min(values[at], LABELS_CHARTED);
        for (let code = 0; code <= LABELS_CHARTED; code++) this.#add(first + code, firstRow + at, +(code === own));
      }
    });
  }

  addStatistic(row: number, statistic: number): void {
    this.#add(STATISTIC_SERIES, row, Math.log10(Math.min(Math.max(statistic, 1), Number.MAX_VALUE)));
  }

  /** A fine copy of a range, if its rows are still among the recent ones. */
  detail(range: Range): Buckets | undefined {
    const isBuffered = this.recent.from <= Math.max(range.from, this.whole.from);
    return isBuffered ? this.recent.excerpt(range, DETAIL_BUCKETS) : undefined;
  }

  shrinkTo(capacity: number): void {
    this.whole.shrinkTo(capacity);
    this.recent.shrinkTo(capacity / 2);
  }

  #add(series: number, row: number, value: number): void {
    this.whole.add(series, row, value);
    this.recent.add(series, row, value);
  }
}
