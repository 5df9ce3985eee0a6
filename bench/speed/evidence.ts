import { Random } from '../../src/numerics/random.js';
import { estimate, linearProblem, mixtureProblem, softmaxProblem } from '../accuracy-cases.js';
import { eventsOf, RAW } from '../data.js';
import { count, markdownRow, markdownTable } from '../report.js';
import { repeated, rounded, timed } from '../timing.js';
import { linearPass, mixturePass, softmaxPass } from './plain.js';

const MODELS = [
  { name: 'Linear', problemOf: linearProblem, pass: linearPass, parameters: 6 },
  { name: 'Softmax', problemOf: softmaxProblem, pass: softmaxPass, parameters: 44 },
  { name: 'Mixture', problemOf: mixtureProblem, pass: mixturePass, parameters: 25 },
];

/** The default SGAIS against the published one, and against one pass of the likelihood. */
export function measureEvidence(rows: number, seed: number): void {
  const header = [
    'Default: s',
    'error',
    '`paper`: s',
    'error',
    '× `paper`',
    'Pass: ms',
    'Passes',
    'First run: s',
    'With alerts: s',
  ];
  console.log(markdownTable([`${count(rows)} rows`, ...header], []));
  for (const { name, problemOf, pass, parameters } of MODELS) {
    const problem = problemOf(seed, rows);
    const { data, target, model, truth } = problem;
    const { y, ...inputs } = data;
    const columns = target === undefined ? Object.values(data) : [y, ...Object.values(inputs)];
    const theta = new Random(seed).normals(parameters).map(Math.abs);
    const floor = repeated(() => ({ value: pass(theta, columns) }), 9).time.processor;
    const first = timed(() => estimate(problem, {}));
    const ours = repeated(() => estimate(problem, {}), 5);
    const paper = timed(() => estimate(problem, { preset: 'paper' }));
    const whole = timed(() => ({ events: eventsOf(data, { ...RAW, target, models: [model] }) }));
    console.log(
      markdownRow([
        name,
        rounded(ours.time.processor),
        Math.abs(ours.logEvidence - truth).toFixed(2),
        ...[paper.time.processor, Math.abs(paper.logEvidence - truth)].map(rounded),
        ...[paper.time.processor / ours.time.processor, 1000 * floor, ours.time.processor / floor].map(rounded),
        ...[first, whole].map(({ time }) => rounded(time.processor)),
      ]),
    );
  }
}
