import type { Random } from '../../src/numerics/random.js';
import { numbered, round, type Scenario, type ScenarioRecord } from '../scenario.js';

/** Two means, then two standard deviations. */
type Cluster = readonly [number, number, number, number];

function draw(clusters: readonly Cluster[], weights: readonly number[], random: Random): ScenarioRecord {
  const [x, y, xSpread, ySpread] = clusters[random.categorical(weights)];
  return numbered('x', [round(x + xSpread * random.normal()), round(y + ySpread * random.normal())]);
}

export const publishedMixture: Scenario = {
  name: 'published-mixture',
  summary: 'Five separated clusters in two dimensions, with random weights and spreads.',
  defaultRows: 100_000,
  flags: '--config scenarios/published/mixture.yaml',
  changeRows: () => [],
  *generate(random, rows) {
    const turn = 2 * Math.PI * random.uniform();
    const spread = (): number => 0.7 + 0.5 * random.uniform();
    const clusters = [0, 1, 2, 3, 4].map((index): Cluster => {
      const angle = turn + (2 * Math.PI * index) / 5;
      return [4.5 * Math.cos(angle), 4.5 * Math.sin(angle), spread(), spread()];
    });
    const weights = clusters.map(() => random.gamma(5));
    for (let row = 0; row < rows; row++) yield draw(clusters, weights, random);
  },
};

/** Each later cluster overlaps a neighbour a little. */
const GROWING: readonly Cluster[] = [
  [-3, -2, 1, 0.8],
  [3, -2, 0.8, 1],
  [0, 3, 1, 1],
  [-5, 2, 0.7, 0.9],
  [5.5, 1.5, 0.9, 0.7],
  [0, -5, 1, 0.7],
  [3, 6, 0.8, 0.8],
];

const arrivals = (rows: number): number[] => [Math.floor(rows / 100), Math.floor(rows / 10)];

export const growingClusters: Scenario = {
  name: 'clusters-3-5-7',
  summary: 'Three clusters become five after 1% of the rows, and seven after 10%.',
  defaultRows: 100_000,
  changeRows: arrivals,
  *generate(random, rows) {
    const [five, seven] = arrivals(rows);
    const weights = [3, 5, 7].map((count) => new Array<number>(count).fill(1));
    for (let row = 0; row < rows; row++) yield draw(GROWING, weights[row < five ? 0 : row < seven ? 1 : 2], random);
  },
};

export const shuffledClusters: Scenario = {
  ...growingClusters,
  name: 'clusters-3-5-7-shuffled',
  summary: 'The rows of clusters-3-5-7, from the same seed, in a random order.',
  changeRows: () => [],
  *generate(random, rows) {
    const records = [...growingClusters.generate(random, rows)];
    for (const position of random.permutation(rows)) yield records[position];
  },
};
