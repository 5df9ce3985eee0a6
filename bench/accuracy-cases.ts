import { growingClusters, publishedMixture, shuffledClusters } from '../scenarios/published/clusters.js';
import { publishedLinear } from '../scenarios/published/linear.js';
import { publishedSoftmax } from '../scenarios/published/softmax.js';
import type { ModelEvidence, ModelSpecification, MonitorOptions } from '../src/index.js';
import { Random } from '../src/numerics/random.js';
import { mean, standardDeviation } from '../src/numerics/statistics.js';
import { type Data, evidenceOf, mapData, RAW, referenceData, simulated } from './data.js';
import { mixtureEvidence, softmaxEvidence, studentEvidence } from './references/importance.js';
import { linearEvidence } from './references/linear.js';

/** One data set and model whose evidence is known by other means. */
export interface Problem {
  readonly data: Data;
  readonly target?: string;
  readonly model: ModelSpecification;
  readonly truth: number;
}

export function estimate({ data, target, model }: Omit<Problem, 'truth'>, options: MonitorOptions): ModelEvidence {
  return evidenceOf(data, { ...RAW, target, models: [model], ...options });
}

/** Ways to make the inputs awkward, each as a function of the row's own value and of the first input's. */
export const AWKWARD_INPUTS = {
  'as drawn': (value: number) => value,
  '× 1000': (value: number) => 1000 * value,
  '× 0.001': (value: number) => value / 1000,
  '+ 1000': (value: number) => value + 1000,
  'correlated at 0.999': (value: number, shared: number) => Math.sqrt(0.999) * shared + Math.sqrt(0.001) * value,
};

export function linearProblem(seed: number, rows: number, awkward: keyof typeof AWKWARD_INPUTS = 'as drawn'): Problem {
  const { y: drawn, ...plain } = simulated(publishedLinear, seed, rows);
  const random = new Random(`awkward ${seed}`);
  const shared = random.normals(rows);
  const inputs = mapData(plain, (values) => values.map((value, row) => AWKWARD_INPUTS[awkward](value, shared[row])));
  // Odd seeds keep the response; even ones draw it from the changed inputs, so that it grows with them.
  const slopes = random.normals(5);
  const y =
    seed % 2 === 1
      ? drawn
      : drawn.map((_, row) =>
          Object.values(inputs).reduce((total, x, at) => total + slopes[at] * x[row], random.normal()),
        );
  return {
    data: { ...inputs, y },
    target: 'y',
    model: { type: 'linear-regression', noiseSd: 1, priorSd: 1, engine: 'sgais' },
    truth: linearEvidence([y.map(() => 1), ...Object.values(inputs)], y, { priorSd: 1, noiseSd: 1 }),
  };
}

export function softmaxProblem(seed: number, rows: number): Problem {
  const data = simulated(publishedSoftmax, seed, rows);
  return { data, target: 'y', model: { type: 'logistic-regression' }, truth: softmaxEvidence(data, 4) };
}

export function studentProblem(seed: number, rows: number): Problem {
  const random = new Random(seed);
  const [location, degrees] = [random.normal(), 2 + 6 * random.uniform()];
  const value = new Float64Array(rows).map(() => location + 1.5 * random.studentT(degrees));
  return { data: { value }, model: { type: 'student-t' }, truth: studentEvidence(value) };
}

export function mixtureProblem(seed: number, rows: number): Problem {
  const data = simulated(publishedMixture, seed, rows);
  return { data, model: { type: 'gaussian-mixture', components: 5 }, truth: mixtureEvidence(data, 5) };
}

/** Importance-sampling values for the two models of Grzegorczyk, Aderhold and Husmeier (2017). */
const PIMA = [
  { inputs: ['npreg', 'glu', 'bmi', 'ped'], truth: -257.2325 },
  { inputs: ['npreg', 'glu', 'bmi', 'ped', 'age'], truth: -259.857 },
];

export function pimaProblem(model: 1 | 2): Problem | null {
  const all = referenceData('pima532.csv');
  if (!all) return null;
  const { inputs, truth } = PIMA[model - 1];
  const standardised = mapData(Object.fromEntries(inputs.map((name) => [name, all[name]])), (values) => {
    const [centre, scale] = [mean(values), standardDeviation(values)];
    return values.map((value) => (value - centre) / scale);
  });
  return {
    data: { ...standardised, y: all.diabetes },
    target: 'y',
    model: { type: 'logistic-regression', priorSd: 10 },
    truth,
  };
}

/** Sequential-importance-sampling values under the prior of Hairault, Robert and Rousseau (2022), for K = 1 to 6. */
const GALAXY = [-246.1799, -231.48, -227.07, -226.43, -226.27, -226.34];

/** The file is sorted, which is the hardest order for a running estimate. A seed shuffles it. */
export function galaxyProblem(components: number, shuffleSeed?: number): Problem | null {
  const velocity = referenceData('galaxy.csv')?.velocity;
  if (!velocity) return null;
  const order = shuffleSeed === undefined ? velocity.keys() : new Random(shuffleSeed).permutation(velocity.length);
  const prior = { mean: 20.82817, strength: 0.103557, shape: 1.28, rate: 7.4066 };
  const data = { velocity: Float64Array.from(order, (row) => velocity[row]) };
  return { data, model: { type: 'gaussian-mixture', components, prior }, truth: GALAXY[components - 1] };
}

/** The evidence of the 3-5-7 stream in order, and shuffled. */
export function orderedAndShuffled(
  seed: number,
  rows: number,
  components: number,
  options: MonitorOptions = { history: rows },
): ModelEvidence[] {
  return [growingClusters, shuffledClusters].map((scenario) =>
    estimate(
      { data: simulated(scenario, seed, rows), model: { type: 'gaussian-mixture', components } },
      { seed, ...options },
    ),
  );
}

/** The evidences of mixtures of 1 to 6 on the first three clusters of the 3-5-7 stream. */
export function mixturesOnThreeClusters(seed: number, rows: number): ModelEvidence[] {
  const data = simulated({ generate: (random) => growingClusters.generate(random, 100 * rows) }, seed, rows);
  return [1, 2, 3, 4, 5, 6].map((components) =>
    estimate({ data, model: { type: 'gaussian-mixture', components } }, { seed }),
  );
}
