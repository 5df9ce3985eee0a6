// The experiments of Cameron, Eggers and Kroon (2019), written to docs/: npm run reproduce [-- --rows N --out FOLDER]
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { growingClusters, shuffledClusters } from '../scenarios/published/clusters.js';
import type { EvidenceEvent, MonitorOptions } from '../src/index.js';
import { median } from '../src/numerics/quantiles.js';
import { estimate, linearProblem, mixtureProblem, softmaxProblem } from './accuracy-cases.js';
import { eventsOf, RAW, simulated } from './data.js';
import { type Panel, plot } from './plot.js';
import { count, markdownTable, seedsUpTo } from './report.js';

const { values: flags } = parseArgs({
  options: { rows: { type: 'string', default: '1e6' }, out: { type: 'string', default: 'docs' } },
});
const largest = Number(flags.rows);
const PRESETS = ['default', 'paper', 'sequential'] as const;
/** The floor of the logarithmic axes. */
const LEAST_ERROR = 0.001;

function figure(name: string, description: string, panels: Panel[]): string {
  mkdirSync(join(flags.out, 'figures'), { recursive: true });
  writeFileSync(join(flags.out, 'figures', `${name}.svg`), plot(panels));
  console.error(`Wrote ${name}.svg`);
  return `![${description}](figures/${name}.svg)`;
}

function threeModels(): string[] {
  const sizes = [1000, 100, 10, 1].map((share) => largest / share).filter((rows) => rows >= 1000);
  const models = { 'Linear regression': linearProblem, Softmax: softmaxProblem, '5 clusters': mixtureProblem };
  const results = Object.entries(models).map(([title, problemOf]) => ({
    title,
    runs: sizes.map((rows) => {
      const problem = problemOf(1, rows);
      return {
        rows,
        truth: problem.truth,
        errors: PRESETS.map((preset) => estimate(problem, { preset }).logEvidence - problem.truth),
      };
    }),
  }));
  const panels = results.map(({ title, runs }) => ({
    title: `${title}: error in nats`,
    xLabel: 'rows',
    logY: true,
    series: PRESETS.map((name, place) => ({
      name,
      points: runs.map(({ rows, errors }) => [rows, Math.max(Math.abs(errors[place]), LEAST_ERROR)] as const),
    })),
  }));
  const rows = results.flatMap(({ title, runs }) =>
    runs.map(({ rows: size, truth, errors }) => [
      title,
      count(size),
      ...[truth, ...errors].map((value) => value.toFixed(2)),
    ]),
  );
  return [
    '## Three models',
    'The error of each preset, in nats, on one seed. The reference is the closed form for linear regression, and otherwise importance sampling on all the rows.',
    markdownTable(['Model', 'Rows', 'Reference', ...PRESETS], rows),
    figure('three-models', 'Error against rows for three models and three presets', panels),
  ];
}

function growingStream(): string[] {
  const rows = largest / 10;
  const models = [3, 5, 7].map((components) => ({
    name: `K = ${components}`,
    type: 'gaussian-mixture' as const,
    components,
  }));
  const batchesOf = (scenario: typeof growingClusters, options: MonitorOptions): EvidenceEvent[] =>
    eventsOf(simulated(scenario, 1, rows), { ...RAW, history: rows, models, ...options }).filter(
      (event) => event.type === 'evidence',
    );
  const runs = PRESETS.slice(0, 2).map((preset) => ({
    preset,
    orders: [growingClusters, shuffledClusters].map((scenario) => batchesOf(scenario, { preset })),
  }));
  const panel = (
    title: string,
    batches: EvidenceEvent[],
    value: (event: EvidenceEvent, name: string) => number,
  ): Panel => ({
    title,
    xLabel: 'rows',
    series: models.map(({ name }) => ({
      name,
      points: batches.filter((event) => event.rows >= 100).map((event) => [event.rows, value(event, name)] as const),
    })),
  });
  const perRow = (event: EvidenceEvent, name: string): number => event.models[name].logEvidence / event.rows;
  const finals = runs.flatMap(({ preset, orders }) =>
    models.map(({ name }) => [
      preset,
      name,
      ...orders.map((batches) => batches.at(-1)!.models[name].logEvidence.toFixed(1)),
    ]),
  );
  return [
    '## Three, five, then seven clusters',
    `Two clusters join after ${count(rows / 100)} rows and two more after ${count(rows / 10)}, of ${count(rows)}. The evidence per row has a cusp at each. Its final value should not depend on the order of the rows. The table is as of the last batch; the summary that follows searches once more for a better mode.`,
    markdownTable(['Preset', 'Mixture', 'In order', 'Shuffled'], finals),
    figure('clusters-3-5-7', 'Evidence per row and annealing steps on the 3-5-7 stream', [
      panel('In order: log evidence per row', runs[0].orders[0], perRow),
      panel('Shuffled: log evidence per row', runs[0].orders[1], perRow),
      panel(
        'In order, preset paper: annealing steps',
        runs[1].orders[0],
        (event, name) => event.models[name].annealingSteps,
      ),
    ]),
  ];
}

function sweeps(): string[] {
  const rows = Math.min(largest, 10_000);
  const problems = seedsUpTo(5).map((seed) => linearProblem(seed, rows));
  const values = {
    particles: [5, 10, 30, 100],
    steps: [2, 5, 20, 80],
    miniBatchSize: [20, 100, 500, 2000],
    targetEss: [1, 2, 5, 9],
    learningRate: [0.003, 0.03, 0.1, 0.3],
    chunkSize: [20, 50, 150, 500],
  };
  const results = Object.entries(values).map(([name, tried]) => ({
    name,
    points: tried.map((value) => {
      const sgais = { [name]: value, ...(name === 'particles' && { targetEss: value / 2 }) };
      const errors = problems.map((problem, seed) =>
        Math.abs(estimate(problem, { preset: 'paper', seed, sgais }).logEvidence - problem.truth),
      );
      return [value, median(errors)] as const;
    }),
  }));
  const panels = results.map((series) => ({
    title: 'Median error in nats',
    xLabel: series.name,
    logY: true,
    series: [series],
  }));
  return [
    '## Parameter sweeps',
    `The median error of \`preset: paper\` over ${problems.length} seeds of ${count(rows)} rows of linear regression, as one parameter varies. With \`particles\`, the target ESS stays at half of them.`,
    markdownTable(
      ['Parameter', 'Value: error in nats'],
      results.map(({ name, points }) => [
        `\`${name}\``,
        points.map(([value, error]) => `${value}: ${error.toFixed(1)}`).join(', '),
      ]),
    ),
    figure('sweeps-effort', 'Error against particles, steps and mini-batch size', panels.slice(0, 3)),
    figure('sweeps-schedule', 'Error against target ESS, learning rate and chunk size', panels.slice(3)),
  ];
}

const page = [
  '# The published experiments',
  'The experiments of Cameron, Eggers and Kroon (2019), on data drawn by the `published-*` and `clusters-3-5-7` scenarios. `npm run reproduce` writes this page and its figures. To run one by hand:',
  '```sh\nevmon simulate published-softmax | evmon replay - --config scenarios/published/softmax.yaml --preset paper\n```',
  ...threeModels(),
  ...growingStream(),
  ...sweeps(),
].join('\n\n');
const path = join(flags.out, 'reproduction.md');
writeFileSync(path, await format(page, { ...(await resolveConfig('README.md')), parser: 'markdown' }));
console.error(`Wrote ${path}`);
