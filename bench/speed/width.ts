import { Random } from '../../src/numerics/random.js';
import { eventsOf } from '../data.js';
import { count, markdownRow, markdownTable } from '../report.js';
import { repeated, rounded } from '../timing.js';

/** The default monitor in the library, on rows that are already numbers. */
export function measureWidths(rows: number, seed: number): void {
  console.log(markdownTable([`Columns, ${count(rows)} rows`, 'µs a row', 'Rows a second', '× the line above'], []));
  let previous = NaN;
  for (const width of [1, 10, 100]) {
    const random = new Random(seed);
    const data = Object.fromEntries(Array.from({ length: width }, (_, index) => [`x${index}`, random.normals(rows)]));
    const each = repeated(() => eventsOf(data, {})).time.processor / rows;
    console.log(markdownRow([width, rounded(1e6 * each), rounded(1 / each), previous ? rounded(each / previous) : '']));
    previous = each;
  }
}
