import { Random } from '../../src/numerics/random.js';
import { eventsOf } from '../data.js';
import { count, markdownTable } from '../report.js';
import { medianRun, REPEATS, rounded, timed } from '../timing.js';

/** The default monitor in the library, on rows that are already numbers. */
export function measureWidths(rows: number, seed: number): void {
  const widths = [1, 10, 100];
  const streams = widths.map((width) => {
    const random = new Random(seed);
    return Object.fromEntries(Array.from({ length: width }, (_, index) => [`x${index}`, random.normals(rows)]));
  });
  // In turn, so that a change in the machine's load falls on all of them.
  const rounds = Array.from({ length: REPEATS }, () =>
    streams.map((data) => timed(() => ({ events: eventsOf(data, {}).length }))),
  );
  const times = widths.map((_, place) => medianRun(rounds.map((round) => round[place])).time.processor / rows);
  console.log(
    markdownTable(
      [`Columns, ${count(rows)} rows`, 'µs a row', 'Rows a second', '× the line above'],
      times.map((each, place) => [
        widths[place],
        rounded(1e6 * each),
        rounded(1 / each),
        place > 0 ? rounded(each / times[place - 1]) : '',
      ]),
    ),
  );
}
