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
import type { Estimate, EvidenceEngine } from '../engine.js';
import { skippingGaps } from '../gaps.js';
import type { SgaisSettings } from '../settings.js';
import { logMeanVariance } from '../weights.js';
import { reseat } from './gibbs.js';
import { copySeating, emptySeating, everyRow, logPredictive, occupied, priorShares, type Seating } from './seating.js';
import { poolSeatings, seatAll, seatInTurn } from './sequential.js';

const DEFAULT_HISTORY = 2000;
/** The particles thin out as the rows grow, between these bounds. */
const [FEWEST_PARTICLES, MOST_PARTICLES, PARTICLE_ROWS] = [24, 256, 16_000];
/** A thorough estimate starts again, in several orders, with this many particle rows in each. */
const [THOROUGH_ORDERS, THOROUGH_ROWS, MOST_THOROUGH_PARTICLES] = [8, 40_000, 2000];
const MOST_ROWS_REDONE = 1000;
/** Particles that share their early rows' clusters are not independent. */
const VARIANCE_INFLATION = 3;
/** The rows that Gibbs sampling visits to find the posterior of the number of clusters. */
const POSTERIOR_VISITS = 300_000;

/** A seating as plain data. */
type Stored = Omit<Seating, 'clusters'> & { readonly cells: number[] };

export interface State extends Omit<Estimate, 'doubt'> {
  readonly random: Random;
  /** The rows that may still change cluster, and then those that are scored but not yet learned. */
  readonly window: RowBuffer;
  particles: Stored[];
}

/** The share of each number of clusters, among the sweeps of short Gibbs chains from some equally weighted seatings. */
export function clusterCounts(
  form: AllocationForm,
  seatings: readonly Seating[],
  rows: Columns,
  random: Random,
): number[] {
  const sweeps = Math.ceil(POSTERIOR_VISITS / ((rowCount(rows) + 20) * seatings.length));
  return seatings.flatMap((start) => {
    let seating = copySeating(start);
    return Array.from({ length: sweeps }, () =>
      occupied((seating = reseat(form, seating, rows, everyRow(rows), random))),
    );
  });
}

export function countProbabilities(counts: readonly number[]): [name: string, probability: number][] {
  return [...new Set(counts)]
    .sort((a, b) => a - b)
    .map((count) => [`clusters=${count}`, counts.filter((each) => each === count).length / counts.length]);
}

/** Follows a mixture that has no fixed set of parameters. Each particle is a way of sharing the rows out. */
export function allocationEngine(
  form: AllocationForm,
  responses: number,
  settings: SgaisSettings,
): EvidenceEngine<State> {
  const history = settings.history ?? DEFAULT_HISTORY;
  const revive = ({ cells, ...rest }: Stored): Seating => ({ ...rest, clusters: form.start(cells) });
  const store = ({ clusters, ...rest }: Seating): Stored => ({ ...rest, cells: clusters.cells });
  const countAt = (seated: number): number =>
    settings.particles ?? Math.round(clamp(PARTICLE_ROWS / seated, FEWEST_PARTICLES, MOST_PARTICLES));
  const some = <Item>(items: readonly Item[], count: number): Item[] =>
    items.length <= count
      ? [...items]
      : Array.from({ length: count }, (_, index) => items[Math.floor((index * items.length) / count)]);
  const learnedRows = ({ window, particles }: State): Columns =>
    bufferedRows({ ...window, length: particles[0].labels.length });

  function learnAfresh(state: State, rows: Columns): Seating[] {
    const count = settings.particles ?? Math.min(Math.ceil(THOROUGH_ROWS / rowCount(rows)), MOST_THOROUGH_PARTICLES);
    const runs = Array.from({ length: THOROUGH_ORDERS }, () => seatAll(form, rows, count, state.random));
    const logEvidences = new Float64Array(runs.map(({ logEvidence }) => logEvidence));
    Object.assign(state, {
      logEvidence: logMeanExp(logEvidences),
      variance: 2 * logMeanVariance(logEvidences),
      annealingSteps: runs[0].resamplings,
    });
    return poolSeatings(runs, countAt(rowCount(rows)), state.random);
  }

  function learnOn(state: State, rows: Columns): Seating[] {
    const { random } = state;
    let seatings = state.particles.map(revive);
    const known = seatings[0].labels.length;
    const order = Array.from(random.permutation(rowCount(rows) - known), (row) => known + row);
    for (const { labels } of seatings) for (let row = known; row < rowCount(rows); row++) labels.push(-1);
    const seated = seatInTurn(form, seatings, rows, order, random);
    Object.assign(state, {
      logEvidence: state.logEvidence + seated.logEvidence,
      variance: state.variance + VARIANCE_INFLATION * seated.variance,
      annealingSteps: seated.resamplings,
    });
    seatings = some(seated.seatings, countAt(seated.seatings[0].seated));
    // Visiting two old rows for each new one keeps the time per row bounded.
    const visited = random.permutation(rowCount(rows)).subarray(0, 2 * order.length);
    return seatings.map((seating) => reseat(form, seating, rows, visited, random));
  }

  return skippingGaps<State>(responses, {
    start(seed) {
      const random = new Random(seed);
      const particles = Array.from({ length: countAt(1) }, () => store(emptySeating(form, 0, random)));
      return { random, window: emptyBuffer(), particles, logEvidence: 0, variance: 0, annealingSteps: 0 };
    },
    score(state, rows, { logDensity, location }) {
      const seating = copySeating(revive(state.particles[0]));
      for (let row = 0; row < logDensity.length; row++) logDensity[row] = logPredictive(form, seating, rows, row);
      location?.fill(0);
      appendRows(state.window, rows);
    },
    learn(state, thorough) {
      const { window, particles } = state;
      const rows = bufferedRows(window);
      const isRedone =
        thorough && particles[0].seated === particles[0].labels.length && window.length <= MOST_ROWS_REDONE;
      if (window.length === (isRedone ? 0 : particles[0].labels.length)) return;
      const seatings = isRedone ? learnAfresh(state, rows) : learnOn(state, rows);
      // Rows that leave the history stay in the clusters that they have.
      const surplus = Math.max(window.length - history, 0);
      dropRows(window, surplus);
      for (const { labels } of seatings) labels.splice(0, surplus);
      state.particles = seatings.map(store);
    },
    estimate({ logEvidence, variance, annealingSteps, particles: [{ seated, labels }] }) {
      const frozen =
        seated > labels.length
          ? 'rows that have left the history keep their clusters, so the figure tends to be low'
          : null;
      const doubt = frozen ?? (variance > 4 ? 'the particles are too few for so many rows' : null);
      return {
        logEvidence,
        variance: variance + (frozen ? Math.log(seated / labels.length) ** 2 : 0),
        annealingSteps,
        doubt,
      };
    },
    posterior(state, random) {
      const seatings = some(state.particles, FEWEST_PARTICLES).map(revive);
      const counts = clusterCounts(form, seatings, learnedRows(state), random);
      const concentrations = new Float64Array(state.particles.map(({ concentration }) => concentration));
      return [
        ['clusters', intervalOfDraws(new Float64Array(counts))],
        ...countProbabilities(counts).map(([name, share]): [string, Interval] => [name, indicatorInterval(share)]),
        ...(form.concentrationPrior ? [['concentration', intervalOfDraws(concentrations)] as [string, Interval]] : []),
      ];
    },
    forecast(state) {
      const seatings = some(state.particles, 4).map((stored) => copySeating(revive(stored)));
      const parts = seatings.flatMap((seating) => {
        const shares: number[] = [];
        priorShares(form, seating, shares);
        return shares.map((share, cluster) =>
          (form.forecast?.(seating.clusters, cluster) ?? []).map((each) => ({
            ...each,
            weight: share / seatings.length,
          })),
        );
      });
      return Array.from({ length: responses }, (_, response) => parts.flatMap((each) => each[response] ?? []));
    },
  });
}
