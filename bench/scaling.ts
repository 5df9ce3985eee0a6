// Time per row and memory of SGAIS on a long stream against a shorter one: npm run bench:scaling [-- SHORT LONG]
import { publishedMixture } from '../scenarios/published/clusters.js';
import type { Scenario } from '../scenarios/index.js';
import { Monitor, type MonitorOptions } from '../src/index.js';
import { Random } from '../src/numerics/random.js';
import { RAW } from './data.js';
import { count, markdownRow, markdownTable } from './report.js';

const [short = 1e6, long = 1e7] = process.argv.slice(2).map(Number);
const BATCH_ROWS = 1000;

/** Processor time is counted, not the clock, so that other work on the machine matters less. */
function measure(name: string, scenario: Scenario, options: MonitorOptions): void {
  const monitor = new Monitor({ ...RAW, ...options });
  const marks: { microseconds: number; resident: number; state: number }[] = [];
  let [records, rows, spent, resident, state] = [[] as object[], 0, 0, 0, 0];
  for (const record of scenario.generate(new Random(1), long)) {
    if (records.push(record) < BATCH_ROWS) continue;
    const before = process.cpuUsage();
    monitor.push(records);
    spent += process.cpuUsage(before).user;
    [records, rows] = [[], rows + BATCH_ROWS];
    resident = Math.max(resident, process.memoryUsage.rss());
    // The window fills and empties, so the state is sampled through a whole cycle before each mark.
    if ([short, long].some((mark) => rows > mark - 20 * BATCH_ROWS && rows <= mark))
      state = Math.max(state, JSON.stringify(monitor.snapshot()).length);
    if (rows !== short && rows !== long) continue;
    marks.push({ microseconds: spent / rows, resident: resident / 2 ** 20, state: state / 2 ** 20 });
    state = 0;
  }
  const compare = (key: keyof (typeof marks)[number]): string =>
    `${marks[0][key].toPrecision(3)} → ${marks[1][key].toPrecision(3)} (${(marks[1][key] / marks[0][key]).toFixed(2)})`;
  console.log(markdownRow([name, compare('microseconds'), compare('resident'), compare('state')]));
}

console.log(`The whole monitor at ${count(short)} → ${count(long)} rows (ratio)\n`);
console.log(markdownTable(['Model', 'µs a row', 'Peak resident MB', 'Snapshot MB'], []));
measure('5 clusters', publishedMixture, { models: [{ type: 'gaussian-mixture', components: 5 }] });
