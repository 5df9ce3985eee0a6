import type { Series, Layer, Range, Values } from '../view.js';

/** A cell holds the values of one series in one bucket. All zeros is an empty cell. */
const [COUNT, SUM, LOW, HIGH, CELL] = [0, 1, 2, 3, 4];

/**
 * Several quantities along a stream, in at most `capacity` buckets of equal width. Each bucket keeps its extremes
 * beside its mean, so a spike of one row shows at any scale.
 */
export class Buckets implements Range {
  width = 1;
  to: number;
  #cells = new Float64Array(0);

  /** When full, it either merges neighbours and so keeps every row, or slides on and keeps the newest. */
  constructor(
    readonly seriesCount: number,
    public from: number,
    private capacity: number,
    private readonly whenFull: 'merge' | 'slide',
  ) {
    this.to = from;
  }

  get bytes(): number {
    return this.#cells.byteLength;
  }

  get #length(): number {
    return Math.ceil((this.to - this.from) / this.width);
  }

  get #stride(): number {
    return this.seriesCount * CELL;
  }

  /** Makes room for the rows before `end`. */
  extendTo(end: number): void {
    if (end <= this.to) return;
    this.#fit(end);
    this.to = end;
    if (this.#length * this.#stride > this.#cells.length) this.#allocate(Math.ceil(1.5 * this.#length));
  }

  shrinkTo(capacity: number): void {
    this.capacity = capacity;
    this.#fit(this.to);
    this.#allocate(this.#length);
  }

  /** Missing values and rows out of range are ignored. */
  add(series: number, row: number, value: number): void {
    if (row < this.from || row >= this.to || !Number.isFinite(value)) return;
    const cells = this.#cells;
    const cell = (Math.floor((row - this.from) / this.width) * this.seriesCount + series) * CELL;
    const isFirst = cells[cell + COUNT]++ === 0;
    cells[cell + SUM] += value;
    if (isFirst || value < cells[cell + LOW]) cells[cell + LOW] = value;
    if (isFirst || value > cells[cell + HIGH]) cells[cell + HIGH] = value;
  }

  /** A copy of a range, in about `mostBuckets` at most. Bucket edges are aligned, so a live chart does not flicker. */
  excerpt(range: Range, mostBuckets: number): Buckets {
    const [from, to] = [Math.max(range.from, this.from), Math.min(range.to, this.to)];
    let factor = 1;
    while (to - from > mostBuckets * factor * this.width) factor *= 2;
    const first = factor * Math.floor((from - this.from) / (factor * this.width));
    const last = Math.min(this.#length, factor * Math.ceil((to - this.from) / (factor * this.width)));
    const copy = new Buckets(this.seriesCount, this.from + first * this.width, Infinity, 'merge');
    copy.width = factor * this.width;
    copy.to = Math.max(copy.from, Math.min(this.to, this.from + last * this.width));
    copy.#cells = this.#merged(first, last, factor, copy.#length);
    return copy;
  }

  toLayer(): Layer {
    const series = Array.from({ length: this.seriesCount }, (_, index) => this.series(index));
    return { from: this.from, to: this.to, width: this.width, series };
  }

  series(index: number): Series {
    const cells = this.#cells;
    const read = (field: number): Values => {
      const values: Values = [];
      for (let cell = index * CELL; cell < this.#length * this.#stride; cell += this.#stride) {
        const count = cells[cell + COUNT];
        values.push(count === 0 ? null : cells[cell + field] / (field === SUM ? count : 1));
      }
      return values;
    };
    const mean = read(SUM);
    const round = rounderFor(mean);
    if (this.width === 1) return { mean: mean.map(round) };
    return { mean: mean.map(round), low: read(LOW).map(round), high: read(HIGH).map(round) };
  }

  #fit(end: number): void {
    while (end - this.from > this.capacity * this.width) {
      if (this.whenFull === 'merge') {
        this.#cells = this.#merged(0, this.#length, 2, Math.ceil(this.#length / 2));
        this.width *= 2;
      } else {
        // A quarter more than needed goes, so that the copying is rare.
        const dropped = end - this.from - Math.ceil(0.75 * this.capacity);
        const kept = Math.max(0, this.#length - dropped);
        this.#cells.copyWithin(0, dropped * this.#stride).fill(0, kept * this.#stride);
        this.from += dropped;
        this.to = this.from + kept;
      }
    }
  }

  #allocate(buckets: number): void {
    const cells = new Float64Array(Math.min(buckets, this.capacity) * this.#stride);
    cells.set(this.#cells.subarray(0, cells.length));
    this.#cells = cells;
  }

  /** Buckets `first` … `last` − 1, with every `factor` of them made into one. */
  #merged(first: number, last: number, factor: number, length: number): Float64Array<ArrayBuffer> {
    const [source, stride] = [this.#cells, this.#stride];
    const target = new Float64Array(length * stride);
    for (let bucket = first; bucket < last; bucket++) {
      let into = Math.floor((bucket - first) / factor) * stride;
      for (let cell = bucket * stride; cell < (bucket + 1) * stride; cell += CELL, into += CELL) {
        if (source[cell + COUNT] === 0) continue;
        const isFirst = target[into + COUNT] === 0;
        target[into + COUNT] += source[cell + COUNT];
        target[into + SUM] += source[cell + SUM];
        if (isFirst || source[cell + LOW] < target[into + LOW]) target[into + LOW] = source[cell + LOW];
        if (isFirst || source[cell + HIGH] > target[into + HIGH]) target[into + HIGH] = source[cell + HIGH];
      }
    }
    return target;
  }
}

/** Drops the digits below a hundredth of the usual step, which no chart shows and which would triple the JSON. */
function rounderFor(values: Values): (value: number | null) => number | null {
  const steps: number[] = [];
  for (let index = 1; index < values.length; index++) {
    const [previous, value] = [values[index - 1], values[index]];
    if (previous !== null && value !== null && previous !== value) steps.push(Math.abs(value - previous));
  }
  // Among a few steps, the usual one may be a spike.
  if (steps.length < 16) return (value) => value;
  const usual = Float64Array.from(steps).sort()[steps.length >> 2];
  const scale = 10 ** Math.max(0, 2 - Math.floor(Math.log10(usual)));
  return (value) => (value !== null && Math.abs(value * scale) < 1e15 ? Math.round(value * scale) / scale : value);
}
