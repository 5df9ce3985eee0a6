// The error of SGAIS against independent answers: npm run bench:accuracy [-- --seeds N --rows N --only TEXT]
import { parseArgs } from 'node:util';
import { median } from '../src/numerics/quantiles.js';
import { argMax } from '../src/numerics/statistics.js';
import {
  AWKWARD_INPUTS,
  estimate,
  galaxyProblem,
  linearProblem,
  mixtureProblem,
  mixturesOnThreeClusters,
  orderedAndShuffled,
  pimaProblem,
  type Problem,
  softmaxProblem,
  studentProblem,
} from './accuracy-cases.js';
import { count, markdownRow, markdownTable, seedsUpTo } from './report.js';

const { values: flags } = parseArgs({
  options: {
    seeds: { type: 'string', default: '10' },
    rows: { type: 'string', default: '1e6' },
    only: { type: 'string', default: '' },
  },
});
const seeds = seedsUpTo(Number(flags.seeds));
const largest = Number(flags.rows);
const wanted = (name: string): boolean => new RegExp(flags.only, 'i').test(name);
const coverage = { runs: 0, covered: 0 };

function measure(name: string, problemOf: (seed: number) => Problem | null): void {
  if (!wanted(name)) return;
  const runs = seeds.flatMap((seed) => {
    const problem = problemOf(seed);
    if (!problem) return [];
    const started = performance.now();
    const { logEvidence, standardError, health } = estimate(problem, { seed });
    return [
      {
        error: Math.abs(logEvidence - problem.truth),
        standardError,
        health,
        seconds: (performance.now() - started) / 1000,
      },
    ];
  });
  if (runs.length === 0) return console.log(markdownRow([name, 'skipped: EVMON_DATA is not set']));
  const covered = runs.filter(({ error, standardError }) => error <= 3 * standardError).length;
  coverage.runs += runs.length;
  coverage.covered += covered;
  const errors = runs.map(({ error }) => error);
  const figures = [median(errors), Math.max(...errors), median(runs.map(({ standardError }) => standardError))];
  const rough = runs.filter(({ health }) => health === 'rough').length;
  const seconds = median(runs.map((run) => run.seconds)).toFixed(1);
  console.log(
    markdownRow([name, ...figures.map((value) => value.toFixed(3)), `${covered}/${runs.length}`, rough, seconds]),
  );
}

console.log(
  markdownTable(['Case', 'Median error', 'Largest error', 'Standard error', 'Within 3 s.e.', 'Rough', 'Seconds'], []),
);
for (const awkward of Object.keys(AWKWARD_INPUTS) as (keyof typeof AWKWARD_INPUTS)[]) {
  for (const rows of [100, 10_000, largest])
    measure(`Linear, inputs ${awkward}, ${count(rows)} rows`, (seed) => linearProblem(seed, rows, awkward));
}
measure(`Softmax, 44 parameters, ${count(largest)} rows`, (seed) => softmaxProblem(seed, largest));
measure(`Student-t, ${count(largest)} rows`, (seed) => studentProblem(seed, largest));
measure(`5 clusters, ${count(largest)} rows`, (seed) => mixtureProblem(seed, largest));
for (const model of [1, 2] as const) measure(`Pima M${model}`, () => pimaProblem(model));
for (const components of [1, 2, 3, 4, 5, 6]) {
  measure(`Galaxy, K = ${components}, shuffled`, (seed) => galaxyProblem(components, seed));
  measure(`Galaxy, K = ${components}, sorted`, () => galaxyProblem(components));
}
console.log(`\nWithin three standard errors: ${coverage.covered} of ${coverage.runs} runs.\n`);

for (const components of wanted('3-5-7') ? [3, 5, 7] : []) {
  const pairs = seeds.map((seed) => orderedAndShuffled(seed, largest / 10, components));
  const gaps = pairs.map(([ordered, shuffled]) => Math.abs(ordered.logEvidence - shuffled.logEvidence));
  const share = (100 * Math.max(...gaps)) / Math.abs(pairs[0][0].logEvidence);
  console.log(
    `3-5-7 stream, K = ${components}: in order and shuffled differ by at most ${Math.max(...gaps).toFixed(2)} nats (${share.toPrecision(2)}%).`,
  );
}
for (const rows of wanted('ranking') ? [1000, largest / 10] : []) {
  const evidences = seeds.map((seed) => mixturesOnThreeClusters(seed, rows).map(({ logEvidence }) => logEvidence));
  const right = evidences.filter((each) => argMax(each) === 2).length;
  const leads = evidences.map((each) => each[2] - Math.max(...each.toSpliced(2, 1)));
  console.log(
    `Ranking on ${count(rows)} rows: 3 clusters first in ${right} of ${seeds.length} seeds, by ${Math.min(...leads).toFixed(1)} to ${Math.max(...leads).toFixed(1)} nats.`,
  );
}
