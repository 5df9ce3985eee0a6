import type { Columns } from '../numerics/columns.js';
import type { Random } from '../numerics/random.js';

/** What the rows so far in each cluster say, with the clusters' own parameters integrated out. */
export interface Clusters {
  readonly count: number;
  members(cluster: number): number;
  /** Adds a row to a cluster or, with `sign` −1, takes it out. */
  move(cluster: number, rows: Columns, row: number, sign: 1 | -1): void;
  logPredictive(cluster: number, rows: Columns, row: number): number;
  /** The evidence of the rows, given their clusters. */
  logMarginal(): number;
  copy(): this;
}

/** The posterior of a mixture's θ, given each row's cluster. */
export interface Conditional {
  draw(random: Random): Float64Array;
  /** Averaged over all relabellings of θ, unless `labelled`. */
  logDensity(theta: Float64Array, labelled?: boolean): number;
}

/** A conjugate mixture as a sum over the ways of sharing its rows out. */
export interface AllocationForm<Own extends Clusters = Clusters> {
  readonly components: number;
  /** Of the Dirichlet prior on the weights. */
  readonly concentration: number;
  /** With no rows. */
  start(): Own;
  conditional(clusters: Own): Conditional;
}
