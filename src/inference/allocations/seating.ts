import type { AllocationForm, Clusters } from '../../models/allocation.js';
import { type Columns, rowCount } from '../../numerics/columns.js';
import type { Random } from '../../numerics/random.js';
import { logGamma } from '../../numerics/special.js';

/**
 * Each row's cluster, or −1 while it has none, and the clusters that this makes. Under a Dirichlet process some of
 * those may be empty, and the first empty one stands for all the clusters yet to come.
 */
export interface Seating {
  readonly labels: number[];
  readonly clusters: Clusters;
  /** How many rows are in the clusters. Some may have left `labels`. */
  seated: number;
  concentration: number;
}

export function isProcess({ components }: AllocationForm): boolean {
  return components === Infinity;
}

export function emptySeating(form: AllocationForm, length: number, random: Random): Seating {
  const prior = form.concentrationPrior;
  const concentration = prior ? random.gamma(prior.shape) / prior.rate : form.concentration;
  return { labels: new Array<number>(length).fill(-1), clusters: form.start(), seated: 0, concentration };
}

export function copySeating(seating: Seating): Seating {
  return { ...seating, labels: seating.labels.slice(), clusters: seating.clusters.copy() };
}

export function occupied({ clusters }: Seating): number {
  let count = 0;
  for (let cluster = 0; cluster < clusters.count; cluster++) count += Number(clusters.members(cluster) > 0);
  return count;
}

/** The first empty cluster, which is added if there is none. */
export function vacancy({ clusters }: Seating): number {
  let cluster = 0;
  while (cluster < clusters.count && clusters.members(cluster) > 0) cluster++;
  if (cluster === clusters.count) clusters.clear(cluster);
  return cluster;
}

/** Fills `shares` with the probability of each cluster for the next row, before that is seen. */
export function priorShares(form: AllocationForm, seating: Seating, shares: number[]): void {
  const { clusters, concentration, seated } = seating;
  const open = isProcess(form) ? vacancy(seating) : -1;
  const total = seated + (open < 0 ? form.components : 1) * concentration;
  shares.length = clusters.count;
  for (let cluster = 0; cluster < shares.length; cluster++) {
    shares[cluster] = (clusters.members(cluster) + (open < 0 || cluster === open ? concentration : 0)) / total;
  }
}

const [odds, logDensities]: number[][] = [[], []];

/** A row's log predictive density. It leaves the odds of each cluster in `odds`. */
export function logPredictive(form: AllocationForm, seating: Seating, rows: Columns, row: number): number {
  priorShares(form, seating, odds);
  let largest = -Infinity;
  for (let cluster = 0; cluster < odds.length; cluster++) {
    logDensities[cluster] = odds[cluster] > 0 ? seating.clusters.logPredictive(cluster, rows, row) : -Infinity;
    largest = Math.max(largest, logDensities[cluster]);
  }
  let total = 0;
  for (let cluster = 0; cluster < odds.length; cluster++)
    total += odds[cluster] *= Math.exp(logDensities[cluster] - largest);
  return largest + Math.log(total);
}

export function assign(seating: Seating, rows: Columns, row: number, cluster: number): void {
  seating.clusters.move((seating.labels[row] = cluster), rows, row, 1);
  seating.seated++;
}

export function unseat(seating: Seating, rows: Columns, row: number): void {
  seating.clusters.move(seating.labels[row], rows, row, -1);
  seating.seated--;
}

/** Gives a row a cluster, drawn from its posterior. Returns the row's log predictive density. */
export function seat(form: AllocationForm, seating: Seating, rows: Columns, row: number, random: Random): number {
  const logDensity = logPredictive(form, seating, rows, row);
  const cluster = random.categorical(odds);
  // Rounding can land a draw on the last cluster though it has no odds.
  assign(seating, rows, row, odds[cluster] > 0 || !isProcess(form) ? cluster : vacancy(seating));
  return logDensity;
}

/** The two gammas whose mixture is the concentration's posterior, given an auxiliary draw (Escobar and West, 1995). */
export function concentrationLaw(
  { shape, rate }: { shape: number; rate: number },
  seating: Seating,
  random: Random,
): { shapes: number[]; weights: number[]; rate: number } {
  const part = random.gamma(seating.concentration + 1);
  const grown = rate - Math.log(part / (part + random.gamma(seating.seated)));
  const lower = shape + occupied(seating) - 1;
  const weight = lower / (lower + seating.seated * grown);
  return { shapes: [lower + 1, lower], weights: [weight, 1 - weight], rate: grown };
}

export function redrawConcentration({ concentrationPrior }: AllocationForm, seating: Seating, random: Random): void {
  if (!concentrationPrior || seating.seated === 0) return;
  const { shapes, weights, rate } = concentrationLaw(concentrationPrior, seating, random);
  seating.concentration = random.gamma(shapes[random.categorical(weights)]) / rate;
}

/** The joint probability of the rows and of their partition, whichever labels its clusters have. */
export function logPartitionJoint(form: AllocationForm, { clusters, seated, concentration }: Seating): number {
  const mass = (isProcess(form) ? 1 : form.components) * concentration;
  let total = clusters.logMarginal() + logGamma(mass) - logGamma(mass + seated);
  for (let cluster = 0, free = form.components; cluster < clusters.count; cluster++) {
    const members = clusters.members(cluster);
    if (members === 0) continue;
    total += isProcess(form)
      ? Math.log(concentration) + logGamma(members)
      : Math.log(free--) + logGamma(members + concentration) - logGamma(concentration);
  }
  return total;
}

/** The same text for every labelling of one partition. */
export function partitionKey({ labels }: Seating): string {
  const order = new Map<number, number>();
  for (const label of labels) if (!order.has(label)) order.set(label, order.size);
  return labels.map((label) => order.get(label) ?? 0).join();
}

/** All the rows' positions. */
export function everyRow(rows: Columns): number[] {
  return [...new Array<number>(rowCount(rows)).keys()];
}
