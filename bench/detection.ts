// False alarms, delays and precision of the default monitor: npm run bench:detection [-- --seeds N --rows N --only TEXT]
import { parseArgs } from 'node:util';
import { changing } from '../scenarios/detection/series.js';
import type { Scenario } from '../scenarios/index.js';
import type { AlertEvent, MonitorOptions } from '../src/index.js';
import { median } from '../src/numerics/quantiles.js';
import { alertsOf, oracleDelay, scenarioNamed } from './detection-cases.js';
import { count, markdownRow, markdownTable, seedsUpTo } from './report.js';

const { values: flags } = parseArgs({
  options: {
    seeds: { type: 'string', default: '100' },
    rows: { type: 'string', default: '2e6' },
    only: { type: 'string', default: '' },
  },
});
const seeds = seedsUpTo(Number(flags.seeds));
const rows = Number(flags.rows);
const wanted = (name: string): boolean => new RegExp(flags.only, 'i').test(name);
const ofKind = (alerts: AlertEvent[], kind: AlertEvent['kind']): AlertEvent[] =>
  alerts.filter((alert) => alert.kind === kind);

console.log(`Alerts in ${count(rows)} rows with no change, at the default budget of ${rows / 100_000} change alerts\n`);
console.log(markdownTable(['Scenario', 'Change', 'Outlier', 'Data quality', 'Leader'], []));
const QUIET =
  'steady heavy-tails log-normal counts bimodal categories mostly-zero autocorrelated near-random-walk daily-cycle trend spikes gaps garch wide';
for (const name of QUIET.split(' ').filter((name) => wanted(`quiet ${name}`))) {
  const alerts = alertsOf(scenarioNamed(name), 1, rows);
  console.log(
    markdownRow([
      name,
      ...(['change', 'outlier', 'data-quality', 'leader'] as const).map((kind) => ofKind(alerts, kind).length),
    ]),
  );
}

const BEFORE = 5000;
const STRICT: MonitorOptions = { falseAlarmEvery: 1e6 };
console.log(`\nA change after ${count(BEFORE)} rows, at one false alarm a million rows, over ${seeds.length} seeds\n`);
console.log(
  markdownTable(
    ['Scenario', 'Found', 'Median delay', 'Oracle', 'Median start error', 'Explained', 'Other change alerts'],
    [],
  ),
);

/** `explanation` is the start of "column change scope" for the alert's first column. `oracle` is the new mean and deviation. */
function measure(
  scenario: Scenario,
  explanation: string,
  { oracle, after = 1000, nth = 0 }: { oracle?: [number, number]; after?: number; nth?: number } = {},
): void {
  if (!wanted(`change ${scenario.name}`)) return;
  const truths = scenario.changeRows(2 * BEFORE);
  const truth = truths[nth];
  const runs = seeds.map((seed) => {
    const changes = ofKind(alertsOf(scenario, seed, 2 * BEFORE, STRICT, BEFORE + after), 'change');
    const answers = truths.map((start, index) =>
      changes.find(({ row }) => row >= start && row < (truths[index + 1] ?? Infinity)),
    );
    return { alert: answers[nth], others: changes.filter((alert) => !answers.includes(alert)).length };
  });
  const found = runs.flatMap(({ alert }) => alert ?? []);
  const explained = found.filter((alert) => {
    const [{ name, change }] = alert.columns;
    return `${name} ${change} ${alert.kind === 'change' ? alert.scope : ''}`.startsWith(explanation);
  });
  console.log(
    markdownRow([
      scenario.name + (nth > 0 ? ', the second' : ''),
      found.length,
      median(runs.map(({ alert }) => (alert ? alert.row - truth : Number.MAX_VALUE))),
      oracle ? median(seedsUpTo(400).map((seed) => oracleDelay(...oracle, 1e6, seed))) : '',
      median(found.map(({ startRow }) => Math.abs(startRow - truth))),
      explained.length,
      runs.reduce((total, { others }) => total + others, 0),
    ]),
  );
}

const doubledVariance = changing(
  'variance × 2',
  '',
  (random) => (row, at) => random.normal() * (row < at ? 1 : Math.SQRT2),
);
measure(scenarioNamed('small-shift'), 'value mean-up', { oracle: [0.5, 1] });
measure(scenarioNamed('mean-shift'), 'value mean-up', { oracle: [1, 1] });
measure(doubledVariance, 'value spread-up', { oracle: [0, Math.SQRT2] });
measure(scenarioNamed('variance-fall'), 'value spread-down', { oracle: [0, Math.SQRT1_2] });
measure(scenarioNamed('decorrelation'), 'x1 correlation-down');
measure(scenarioNamed('new-cluster'), 'value');
measure(scenarioNamed('category-shift'), 'status share');
measure(scenarioNamed('regression'), 'y relation relation');
measure(scenarioNamed('label-flip'), 'y relation relation');
measure(scenarioNamed('input-drift'), 'x1 mean-up inputs');
measure(scenarioNamed('hidden-step'), 'value mean-up');
measure(scenarioNamed('two-steps'), 'value mean-up', { nth: 1 });
measure(scenarioNamed('ramp'), 'value', { after: BEFORE });
measure(scenarioNamed('one-of-twenty'), 'x7', { after: 200 });

if (wanted('change clusters-3-5-7')) {
  const scenario = scenarioNamed('clusters-3-5-7');
  const truths = scenario.changeRows(scenario.defaultRows);
  const runs = seedsUpTo(Math.ceil(seeds.length / 5)).map((seed) =>
    ofKind(alertsOf(scenario, seed, scenario.defaultRows, STRICT), 'change'),
  );
  const both = runs.filter((changes) =>
    truths.every((truth) => changes.some(({ row }) => row >= truth && row < truth + 1000)),
  );
  console.log(
    `\nThe 3-5-7 stream: both changes in ${both.length} of ${runs.length} seeds, and no others in ${both.filter(({ length }) => length === 2).length}.`,
  );
}
