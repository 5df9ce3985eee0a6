import type { AllocationForm } from '../../models/allocation.js';
import { indicatorInterval } from '../../models/parts/intervals.js';
import {
  appendRows,
  bufferedRows,
  type Columns,
  dropRows,
  emptyBuffer,
  type RowBuffer,
  rowCount,
} from '../../numerics/columns.js';
import { logMeanExp } from '../../numerics/log-space.js';
import { Random } from '../../numerics/random.js';
import { clamp, type Interval, intervalOfDraws } from '../../numerics/statistics.js';
import type { EvidenceEngine } from '../engine.js';
import { skippingGaps } from '../gaps.js';
import type { SgaisSettings } from '../settings.js';
import { logMeanVariance } from '../weights.js';
import { gibbsSweep } from './gibbs.js';
import {
  copyPartition,
  emptyPartition,
  everyRow,
  logPredictive,
  occupied,
  type Partition,
  priorShares,
} from './partition.js';
import { assignAll, assignSequentially, poolPartitions } from './sequential.js';

const DEFAULT_HISTORY = 2000;
/** The particle count is PARTICLE_ROWS / rows, clamped to these bounds. */
const [FEWEST_PARTICLES, MOST_PARTICLES, PARTICLE_ROWS] = [24, 256, 16_000];
/** A thorough estimate pools runs over this many orders of the rows, each with about THOROUGH_ROWS / rows particles. */
const [THOROUGH_ORDERS, THOROUGH_ROWS, MOST_THOROUGH_PARTICLES] = [8, 40_000, 2000];
const MOST_ROWS_REDONE = 1000;
/** Resampled particles share ancestors, so their variance exceeds that of independent ones by about this factor. */
const VARIANCE_INFLATION = 3;
/** The rows that Gibbs sampling visits to find the posterior of the number of clusters. */
const POSTERIOR_VISITS = 300_000;

/** A partition as plain data. */
type StoredPartition = Omit<Partition, 'clusters'> & { readonly cells: number[] };

export interface PartitionsState {
  readonly random: Random;
  /** The rows that may still change cluster, and then those that are scored but not yet learned. */
  readonly window: RowBuffer;
  particles: StoredPartition[];
  logEvidence: number;
  variance: number;
  annealingSteps: number;
}

/** The number of clusters after each sweep of short Gibbs chains, started from equally weighted partitions. */
export function clusterCounts(
  form: AllocationForm,
  partitions: readonly Partition[],
  rows: Columns,
  random: Random,
): number[] {
  const sweeps = Math.ceil(POSTERIOR_VISITS / ((rowCount(rows) + 20) * partitions.length));
  return partitions.flatMap((start) => {
    let partition = copyPartition(start);
    return Array.from({ length: sweeps }, () =>
      occupied((partition = gibbsSweep(form, partition, rows, everyRow(rows), random))),
    );
  });
}

export function countProbabilities(counts: readonly number[]): [name: string, probability: number][] {
  return [...new Set(counts)]
    .sort((a, b) => a - b)
    .map((count) => [`clusters=${count}`, counts.filter((each) => each === count).length / counts.length]);
}

/** A particle filter for a Dirichlet process mixture. Each particle is a partition of the rows into clusters. */
export function allocationEngine(
  form: AllocationForm,
  responses: number,
  settings: SgaisSettings,
): EvidenceEngine<PartitionsState> {
  const history = settings.history ?? DEFAULT_HISTORY;
  const restore = ({ cells, ...rest }: StoredPartition): Partition => ({ ...rest, clusters: form.start(cells) });
  const store = ({ clusters, ...rest }: Partition): StoredPartition => ({ ...rest, cells: clusters.cells });
  const countAt = (assignedRows: number): number =>
    settings.particles ?? Math.round(clamp(PARTICLE_ROWS / assignedRows, FEWEST_PARTICLES, MOST_PARTICLES));
  const evenlySpaced = <Item>(items: readonly Item[], count: number): Item[] =>
    items.length <= count
      ? [...items]
      : Array.from({ length: count }, (_, index) => items[Math.floor((index * items.length) / count)]);

  function learnAfresh(state: PartitionsState, rows: Columns): Partition[] {
    const count = settings.particles ?? Math.min(Math.ceil(THOROUGH_ROWS / rowCount(rows)), MOST_THOROUGH_PARTICLES);
    const runs = Array.from({ length: THOROUGH_ORDERS }, () => assignAll(form, rows, count, state.random));
    const logEvidences = runs.map(({ logEvidence }) => logEvidence);
    state.logEvidence = logMeanExp(logEvidences);
    state.variance = 2 * logMeanVariance(logEvidences);
    state.annealingSteps = runs[0].resamplings;
    return poolPartitions(runs, countAt(rowCount(rows)), state.random);
  }

  function learnIncrementally(state: PartitionsState, rows: Columns): Partition[] {
    const { random } = state;
    let partitions = state.particles.map(restore);
    const known = partitions[0].labels.length;
    const order = Array.from(random.permutation(rowCount(rows) - known), (row) => known + row);
    for (const { labels } of partitions) for (let row = known; row < rowCount(rows); row++) labels.push(-1);
    const run = assignSequentially(form, partitions, rows, order, random);
    state.logEvidence += run.logEvidence;
    state.variance += VARIANCE_INFLATION * run.variance;
    state.annealingSteps = run.resamplings;
    partitions = evenlySpaced(run.partitions, countAt(run.partitions[0].assignedRows));
    // Visiting two old rows for each new one keeps the time per row bounded.
    const visited = random.permutation(rowCount(rows)).subarray(0, 2 * order.length);
    return partitions.map((partition) => gibbsSweep(form, partition, rows, visited, random));
  }

  return skippingGaps<PartitionsState>(responses, {
    start(seed) {
      const random = new Random(seed);
      const particles = Array.from({ length: countAt(1) }, () => store(emptyPartition(form, 0, random)));
      return { random, window: emptyBuffer(), particles, logEvidence: 0, variance: 0, annealingSteps: 0 };
    },
    score(state, rows, { logDensity, location }) {
      const partition = copyPartition(restore(state.particles[0]));
      for (let row = 0; row < logDensity.length; row++) logDensity[row] = logPredictive(form, partition, rows, row);
      location?.fill(0);
      appendRows(state.window, rows);
    },
    learn(state, thorough) {
      const { window, particles } = state;
      const rows = bufferedRows(window);
      const isRedone =
        thorough && particles[0].assignedRows === particles[0].labels.length && window.length <= MOST_ROWS_REDONE;
      if (window.length === (isRedone ? 0 : particles[0].labels.length)) return;
      const partitions = isRedone ? learnAfresh(state, rows) : learnIncrementally(state, rows);
      // Rows that leave the history stay in the clusters that they have.
      const surplus = Math.max(window.length - history, 0);
      dropRows(window, surplus);
      for (const { labels } of partitions) labels.splice(0, surplus);
      state.particles = partitions.map(store);
    },
    estimate({ logEvidence, variance, annealingSteps, particles: [{ assignedRows, labels }] }) {
      const frozen =
        assignedRows > labels.length
          ? 'rows that have left the history keep their clusters, so the figure tends to be low'
          : null;
      const diagnostic = frozen ?? (variance > 4 ? 'the particles are too few for so many rows' : null);
      return {
        logEvidence,
        variance: variance + (frozen ? Math.log(assignedRows / labels.length) ** 2 : 0),
        annealingSteps,
        diagnostic,
      };
    },
    posterior(state, random) {
      const partitions = evenlySpaced(state.particles, FEWEST_PARTICLES).map(restore);
      const learned = bufferedRows({ ...state.window, length: partitions[0].labels.length });
      const counts = clusterCounts(form, partitions, learned, random);
      const concentrations = new Float64Array(state.particles.map(({ concentration }) => concentration));
      return [
        ['clusters', intervalOfDraws(new Float64Array(counts))],
        ...countProbabilities(counts).map(([name, share]): [string, Interval] => [name, indicatorInterval(share)]),
        ...(form.concentrationPrior ? [['concentration', intervalOfDraws(concentrations)] as [string, Interval]] : []),
      ];
    },
    forecast(state) {
      const partitions = evenlySpaced(state.particles, 4).map((stored) => copyPartition(restore(stored)));
      const parts = partitions.flatMap((partition) => {
        const shares: number[] = [];
        priorShares(form, partition, shares);
        return shares.map((share, cluster) => {
          const components = form.forecast?.(partition.clusters, cluster) ?? [];
          return components.map((each) => ({ ...each, weight: share / partitions.length }));
        });
      });
      return Array.from({ length: responses }, (_, response) => parts.flatMap((each) => each[response] ?? []));
    },
  });
}
