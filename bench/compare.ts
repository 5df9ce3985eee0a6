// The errors of compare's methods: npm run bench:compare [-- --seeds N --effort N --only PATTERN]
import { parseArgs } from 'node:util';
import { METHODS } from '../src/estimators/registry.js';
import { compare, type Method } from '../src/index.js';
import { mean, variance } from '../src/numerics/statistics.js';
import { type CaseName, comparisonCase } from './comparison-cases.js';
import { markdownRow, markdownTable, seedsUpTo } from './report.js';
import { timed } from './timing.js';

const { values: flags } = parseArgs({
  options: {
    seeds: { type: 'string', default: '20' },
    effort: { type: 'string', default: '1' },
    only: { type: 'string', default: '' },
    start: { type: 'string' },
    weighting: { type: 'string' },
  },
});
const GENERAL = METHODS.filter((method) => !['exact', 'sis', 'basu-chib', 'reverse-logistic'].includes(method));
const FOR_MIXTURES: Method[] = ['sis', 'chib', 'bridge', 'smc'];
const PLAN: [CaseName, readonly Method[]][] = [
  ['radiata', GENERAL],
  ['pima', GENERAL],
  ['six-points', FOR_MIXTURES],
  ['galaxy', FOR_MIXTURES],
  ['galaxy-shared', ['chib']],
];

console.log(
  markdownTable(['Data', 'Method', 'Largest error', 'Mean error', 'Standard error', 'Reported ÷ real', 'Seconds'], []),
);
for (const [name, methods] of PLAN) {
  const given = comparisonCase(name);
  if (!given) console.log(markdownRow([name, 'skipped: EVMON_DATA is not set']));
  for (const method of methods) {
    if (!given || !new RegExp(flags.only).test(`${name} ${method}`)) continue;
    const settings = { effort: Number(flags.effort), start: flags.start, weighting: flags.weighting } as object;
    const { records, options, truths } = given;
    // The models take turns, a seed each. A Bayes factor needs both of its own.
    const runs = seedsUpTo(Number(flags.seeds)).map((seed) => {
      const place = method === 'neti' ? 1 : seed % truths.length;
      const models = options.models?.slice(method === 'neti' ? 0 : place, place + 1);
      const { estimates, time } = timed(() => compare(records, { ...options, ...settings, models, method, seed }));
      const { logEvidence, standardError } = estimates[estimates.length - 1];
      return { place, error: logEvidence - truths[place], standardError, seconds: time.processor };
    });
    const errors = truths.map((_, place) => runs.filter((run) => run.place === place).map(({ error }) => error));
    const reported = Math.sqrt(mean(runs.map(({ standardError }) => standardError ** 2)));
    const real = Math.sqrt(mean(errors.filter(({ length }) => length > 1).map(variance)));
    const figures = [Math.max(...errors.flat().map(Math.abs)), mean(errors.flat()), reported];
    const seconds = mean(runs.map((run) => run.seconds));
    console.log(
      markdownRow([
        name,
        method,
        ...figures.map((each) => each.toFixed(3)),
        real > 1e-9 ? (reported / real).toFixed(2) : '',
        seconds.toFixed(1),
      ]),
    );
  }
}
