import type { Columns } from '../numerics/columns.js';
import type { Random } from '../numerics/random.js';
import type { Component } from './component.js';

/** Each cluster's sufficient statistics, with the clusters' own parameters integrated out. */
export interface Clusters {
  readonly count: number;
  /** All of it, as plain data. */
  readonly cells: number[];
  /** Empties a cluster, which may be one past the last. */
  clear(cluster: number): void;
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

/** A conjugate mixture as a sum over the allocations of its rows to clusters. */
export interface AllocationForm<Own extends Clusters = Clusters> {
  /** Infinite for a Dirichlet process. */
  readonly components: number;
  /** Of the Dirichlet prior on the weights. A process may draw it from a gamma prior instead. */
  readonly concentration: number;
  readonly concentrationPrior?: { readonly shape: number; readonly rate: number };
  /** With no rows, unless it is given the `cells` of some. */
  start(cells?: number[]): Own;
  /** For a factor that is parametric too. */
  conditional?(this: void, clusters: Own): Conditional;
  /** For a factor with no parametric form: each response's predictive within a cluster. */
  forecast?(clusters: Own, cluster: number): Component[];
  /** Figures that are quick to read, but are neither evidence nor probability. */
  heuristics?(rows: Columns, random: Random): Record<string, number>;
}

export type FiniteAllocation<Own extends Clusters = Clusters> = AllocationForm<Own> &
  Required<Pick<AllocationForm<Own>, 'conditional'>>;
