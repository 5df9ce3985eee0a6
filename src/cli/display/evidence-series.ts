const BARS = '▁▂▃▄▅▆▇█';

/** Even, so that buckets can merge in pairs. */
const BUCKETS = 64;

/** Evidence per row along a whole stream, in fixed memory: when the buckets are full, they merge in pairs. */
export class EvidenceSeries {
  private readonly evidence = new Float32Array(BUCKETS);
  private readonly scoredRows = new Float32Array(BUCKETS);
  private readonly marks = new Float32Array(BUCKETS);
  private rowsPerBucket = 1;
  private end = 0;

  /** Spreads `logEvidence` over the `rows` rows that come just before row `end`. */
  add(end: number, rows: number, logEvidence: number): void {
    if (rows <= 0 || !Number.isFinite(logEvidence)) return;
    while (end > BUCKETS * this.rowsPerBucket) this.merge();
    const size = this.rowsPerBucket;
    for (let bucket = Math.max(0, Math.floor((end - rows) / size)); bucket * size < end; bucket++) {
      const overlap = Math.min(end, (bucket + 1) * size) - Math.max(end - rows, bucket * size);
      this.evidence[bucket] += (logEvidence * overlap) / rows;
      this.scoredRows[bucket] += overlap;
    }
    this.end = Math.max(this.end, end);
  }

  /** Notes that something began at `row`. */
  mark(row: number): void {
    while (row >= BUCKETS * this.rowsPerBucket) this.merge();
    this.marks[Math.floor(row / this.rowsPerBucket)]++;
  }

  /** The mean evidence per row in each of at most `width` equal ranges of rows; NaN where no row was scored. */
  levels(width: number): number[] {
    const rows = this.totals(this.scoredRows, width);
    return this.totals(this.evidence, width).map((evidence, index) => evidence / rows[index]);
  }

  /** Whether each of the same ranges has a mark. */
  marked(width: number): boolean[] {
    return this.totals(this.marks, width).map((count) => count > 0);
  }

  private totals(values: Float32Array, width: number): number[] {
    const used = Math.ceil(this.end / this.rowsPerBucket);
    const count = Math.min(width, used);
    const edge = (index: number): number => Math.floor((index * used) / count);
    return Array.from({ length: count }, (_, index) =>
      values.subarray(edge(index), edge(index + 1)).reduce((sum, value) => sum + value, 0),
    );
  }

  private merge(): void {
    for (const values of [this.evidence, this.scoredRows, this.marks]) {
      for (let bucket = 0; bucket < BUCKETS / 2; bucket++) values[bucket] = values[2 * bucket] + values[2 * bucket + 1];
      values.fill(0, BUCKETS / 2);
    }
    this.rowsPerBucket *= 2;
  }
}

/** The least that the full height stands for, in nats a row, so that noise is not magnified. */
const SMALLEST_RANGE = 1;

/** A bar for each level, the highest at full height. */
export function sparkline(levels: readonly number[]): string {
  const known = levels.filter(Number.isFinite);
  const top = Math.max(...known);
  const range = Math.max(SMALLEST_RANGE, top - Math.min(...known));
  const bar = (level: number): string => BARS[Math.round((1 - (top - level) / range) * (BARS.length - 1))];
  return levels.map((level) => (Number.isFinite(level) ? bar(level) : ' ')).join('');
}
