import type { ObservedRows } from '../../monitor/observer.js';
import type { Layout } from '../../records/layout.js';
import { type ColumnView, type Range, STATISTIC_CHANNEL, TIME_CHANNEL } from '../view.js';
import { Buckets } from './buckets.js';

/** The first labels of a category column get a channel each, and the rest share one. */
const LABELS_CHARTED = 5;
const FIRST_COLUMN_CHANNEL = 2;
const CLOSE_UP_BUCKETS = 512;

/** One stream's columns, time and statistic: coarsely from the start, and row by row at the end. */
export class RowHistory {
  readonly whole: Buckets;
  readonly recent: Buckets;
  layout: Layout;
  readonly #firstChannels: number[] = [];
  readonly #labels: string[][];

  constructor({ layout, firstRow }: ObservedRows, capacity: number) {
    let channels = FIRST_COLUMN_CHANNEL;
    for (const { kind } of layout.columns) {
      this.#firstChannels.push(channels);
      // A column that began empty may yet turn out to hold categories.
      channels += kind === 'number' ? 1 : LABELS_CHARTED + 1;
    }
    this.layout = layout;
    this.#labels = layout.columns.map(() => []);
    this.whole = new Buckets(channels, firstRow, capacity, 'merge');
    this.recent = new Buckets(channels, firstRow, capacity / 2, 'slide');
  }

  get columns(): ColumnView[] {
    return this.layout.columns.map(({ name, kind }, index) => ({
      name,
      channel: this.#firstChannels[index],
      ...(kind === 'category' && { labels: this.#labels[index] }),
    }));
  }

  /** Whether rows continue this history. A monitor may refine its layout, but only a new one has other columns. */
  suits({ layout }: ObservedRows): boolean {
    const outline = ({ columns }: Layout): string =>
      JSON.stringify(columns.map(({ name, kind }) => [name, kind === 'number']));
    return layout === this.layout || outline(layout) === outline(this.layout);
  }

  /** Rows seen before, as when a monitor goes back to a checkpoint, are passed over. */
  addRows({ layout, firstRow, columns, time, categories }: ObservedRows): void {
    this.layout = layout;
    const start = Math.max(0, this.whole.to - firstRow);
    this.whole.extendTo(firstRow + time.length);
    this.recent.extendTo(firstRow + time.length);
    for (let at = start; at < time.length; at++) this.#add(TIME_CHANNEL, firstRow + at, time[at]);
    columns.forEach((values, index) => {
      const channel = this.#firstChannels[index];
      if (layout.columns[index].kind !== 'category') {
        for (let at = start; at < values.length; at++) this.#add(channel, firstRow + at, values[at]);
        return;
      }
      if (this.#labels[index].length < LABELS_CHARTED)
        this.#labels[index] = categories[index]?.slice(0, LABELS_CHARTED) ?? [];
      for (let at = start; at < values.length; at++) {
        if (Number.isNaN(values[at])) continue;
        const own = Math.min(values[at], LABELS_CHARTED);
        for (let code = 0; code <= LABELS_CHARTED; code++) this.#add(channel + code, firstRow + at, +(code === own));
      }
    });
  }

  addStatistic(row: number, statistic: number): void {
    this.#add(STATISTIC_CHANNEL, row, Math.log10(Math.min(Math.max(statistic, 1), Number.MAX_VALUE)));
  }

  /** A fine copy of a range, if its rows are still among the recent ones. */
  closeUp(range: Range): Buckets | undefined {
    const isHeld = this.recent.from <= Math.max(range.from, this.whole.from);
    return isHeld ? this.recent.excerpt(range, CLOSE_UP_BUCKETS) : undefined;
  }

  shrinkTo(capacity: number): void {
    this.whole.shrinkTo(capacity);
    this.recent.shrinkTo(capacity / 2);
  }

  #add(channel: number, row: number, value: number): void {
    this.whole.add(channel, row, value);
    this.recent.add(channel, row, value);
  }
}
