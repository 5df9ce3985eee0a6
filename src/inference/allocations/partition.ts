import type { AllocationForm, Clusters } from '../../models/allocation.js';
import { type Columns, rowCount } from '../../numerics/columns.js';
import type { Random } from '../../numerics/random.js';
import { logGamma } from '../../numerics/special.js';

/**
 * Each row's cluster, or −1 while it has none, and the clusters that this makes. Under a Dirichlet process some of
 * those may be empty, and the first empty one stands for all the clusters yet to come.
 */
export interface Partition {
  readonly labels: number[];
  readonly clusters: Clusters;
  /** How many rows are in the clusters. Some may have left `labels`. */
  assignedRows: number;
  concentration: number;
}

export function isProcess({ components }: AllocationForm): boolean {
  return components === Infinity;
}

export function emptyPartition(form: AllocationForm, length: number, random: Random): Partition {
  const prior = form.concentrationPrior;
  const concentration = prior ? random.gamma(prior.shape) / prior.rate : form.concentration;
  return { labels: new Array<number>(length).fill(-1), clusters: form.start(), assignedRows: 0, concentration };
}

export function copyPartition(partition: Partition): Partition {
  return { ...partition, labels: partition.labels.slice(), clusters: partition.clusters.copy() };
}

export function occupied({ clusters }: Partition): number {
  let count = 0;
  for (let cluster = 0; cluster < clusters.count; cluster++) count += Number(clusters.members(cluster) > 0);
  return count;
}

/** The first empty cluster, which is added if there is none. */
export function emptyCluster({ clusters }: Partition): number {
  let cluster = 0;
  while (cluster < clusters.count && clusters.members(cluster) > 0) cluster++;
  if (cluster === clusters.count) clusters.clear(cluster);
  return cluster;
}

/** Fills `shares` with the probability of each cluster for the next row, before that is seen. */
export function priorShares(form: AllocationForm, partition: Partition, shares: number[]): void {
  const { clusters, concentration, assignedRows } = partition;
  const open = isProcess(form) ? emptyCluster(partition) : -1;
  const total = assignedRows + (open < 0 ? form.components : 1) * concentration;
  shares.length = clusters.count;
  for (let cluster = 0; cluster < shares.length; cluster++) {
    shares[cluster] = (clusters.members(cluster) + (open < 0 || cluster === open ? concentration : 0)) / total;
  }
}

const [odds, logDensities]: number[][] = [[], []];

/** A row's log predictive density. It leaves the odds of each cluster in `odds`. */
export function logPredictive(form: AllocationForm, partition: Partition, rows: Columns, row: number): number {
  priorShares(form, partition, odds);
  let largest = -Infinity;
  for (let cluster = 0; cluster < odds.length; cluster++) {
    logDensities[cluster] = odds[cluster] > 0 ? partition.clusters.logPredictive(cluster, rows, row) : -Infinity;
    largest = Math.max(largest, logDensities[cluster]);
  }
  let total = 0;
  for (let cluster = 0; cluster < odds.length; cluster++)
    total += odds[cluster] *= Math.exp(logDensities[cluster] - largest);
  return largest + Math.log(total);
}

export function assign(partition: Partition, rows: Columns, row: number, cluster: number): void {
  partition.clusters.move((partition.labels[row] = cluster), rows, row, 1);
  partition.assignedRows++;
}

export function unassign(partition: Partition, rows: Columns, row: number): void {
  partition.clusters.move(partition.labels[row], rows, row, -1);
  partition.assignedRows--;
}

/** Gives a row a cluster, drawn from its posterior. Returns the row's log predictive density. */
export function sampleAssignment(
  form: AllocationForm,
  partition: Partition,
  rows: Columns,
  row: number,
  random: Random,
): number {
  const logDensity = logPredictive(form, partition, rows, row);
  const cluster = random.categorical(odds);
  // Rounding can land a draw on the last cluster though it has no odds.
  assign(partition, rows, row, odds[cluster] > 0 || !isProcess(form) ? cluster : emptyCluster(partition));
  return logDensity;
}

/** The two gammas whose mixture is the concentration's posterior, given an auxiliary draw (Escobar and West, 1995). */
export function concentrationPosterior(
  { shape, rate }: { shape: number; rate: number },
  partition: Partition,
  random: Random,
): { shapes: number[]; weights: number[]; rate: number } {
  const part = random.gamma(partition.concentration + 1);
  const grown = rate - Math.log(part / (part + random.gamma(partition.assignedRows)));
  const lower = shape + occupied(partition) - 1;
  const weight = lower / (lower + partition.assignedRows * grown);
  return { shapes: [lower + 1, lower], weights: [weight, 1 - weight], rate: grown };
}

export function redrawConcentration(form: AllocationForm, partition: Partition, random: Random): void {
  if (!form.concentrationPrior || partition.assignedRows === 0) return;
  const { shapes, weights, rate } = concentrationPosterior(form.concentrationPrior, partition, random);
  partition.concentration = random.gamma(shapes[random.categorical(weights)]) / rate;
}

/** The joint probability of the rows and of their partition, whichever labels its clusters have. */
export function logPartitionJoint(form: AllocationForm, { clusters, assignedRows, concentration }: Partition): number {
  const mass = (isProcess(form) ? 1 : form.components) * concentration;
  let total = clusters.logMarginal() + logGamma(mass) - logGamma(mass + assignedRows);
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
export function partitionKey({ labels }: Partition): string {
  const order = new Map<number, number>();
  for (const label of labels) if (!order.has(label)) order.set(label, order.size);
  return labels.map((label) => order.get(label) ?? 0).join();
}

/** All the rows' positions. */
export function everyRow(rows: Columns): number[] {
  return [...new Array<number>(rowCount(rows)).keys()];
}
