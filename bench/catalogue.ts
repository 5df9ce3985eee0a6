// The catalogue of models against its reference values: npm run bench:catalogue [-- --seeds N --only PATTERN]
import { parseArgs } from 'node:util';
import { compare, Monitor, type MonitorOptions } from '../src/index.js';
import { comparisonShape } from '../src/estimators/options.js';
import { type CaseName, comparisonCase } from './comparison-cases.js';
import { markdownRow, markdownTable, seedsUpTo } from './report.js';
import { timed } from './timing.js';

const { values: flags } = parseArgs({
  options: { seeds: { type: 'string', default: '3' }, only: { type: 'string', default: '' } },
});
const CASES: CaseName[] = [
  'banknotes',
  'air-quality',
  'macro',
  'exchange',
  'six-points-process',
  'galaxy-process',
  'retinopathy',
  'rice',
  'epilepsy',
];

console.log(
  markdownTable(['Data', 'Model', 'Reference', 'Largest error of `compare`', 'Of the monitor', 'Seconds for each'], []),
);
for (const name of CASES.filter((each) => new RegExp(flags.only).test(each))) {
  const given = comparisonCase(name);
  if (!given) {
    console.log(markdownRow([name, 'skipped: EVMON_DATA is not set']));
    continue;
  }
  const { records, options, truths } = given;
  const own = Object.fromEntries(
    Object.entries(options).filter(([key]) => !(key in comparisonShape)),
  ) as MonitorOptions;
  const runs = seedsUpTo(Number(flags.seeds)).map((seed) => ({
    compared: timed(() => compare(records, { ...options, seed })),
    monitored: timed(() => {
      const monitor = new Monitor({ ...own, seed, onChange: 'continue' });
      monitor.push(records);
      return monitor.finish().findLast((event) => event.type === 'summary')!;
    }),
  }));
  Object.keys(runs[0].monitored.models).forEach((model, place) => {
    const largest = (values: number[]): string =>
      Math.max(...values.map((value) => Math.abs(value - truths[place]))).toFixed(3);
    const estimates = runs.flatMap(({ compared }) => compared.estimates.filter((each) => each.model === model));
    const byMethod = [...new Set(estimates.map(({ method }) => method))].map(
      (method) =>
        `${method} ${largest(estimates.filter((each) => each.method === method).map(({ logEvidence }) => logEvidence))}`,
    );
    const seconds = [runs[0].compared, runs[0].monitored].map(({ time }) =>
      (time.processor / truths.length).toFixed(1),
    );
    const monitored = largest(runs.map((run) => run.monitored.models[model].logEvidence));
    console.log(markdownRow([name, model, truths[place], byMethod.join(', '), monitored, seconds.join(' and ')]));
  });
}
