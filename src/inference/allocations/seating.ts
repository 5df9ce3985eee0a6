import type { AllocationForm, Clusters } from '../../models/allocation.js';
import { type Columns, rowCount } from '../../numerics/columns.js';
import type { Random } from '../../numerics/random.js';
import { logGamma } from '../../numerics/special.js';

/** Each row's cluster, or −1 while it has none, and the clusters that this makes. */
export interface Seating {
  readonly labels: Int32Array;
  readonly clusters: Clusters;
  /** How many rows have a cluster. */
  seated: number;
}

export function emptySeating(form: AllocationForm, rows: Columns): Seating {
  return { labels: new Int32Array(rowCount(rows)).fill(-1), clusters: form.start(), seated: 0 };
}

export function copySeating({ labels, clusters, seated }: Seating): Seating {
  return { labels: labels.slice(), clusters: clusters.copy(), seated };
}

const odds: number[] = [];

/** Gives a row a cluster, drawn from its posterior. Returns the row's log predictive density. */
export function seat(form: AllocationForm, seating: Seating, rows: Columns, row: number, random: Random): number {
  const { components, concentration } = form;
  const { clusters } = seating;
  odds.length = clusters.count;
  let largest = -Infinity;
  for (let cluster = 0; cluster < odds.length; cluster++) {
    largest = Math.max(largest, (odds[cluster] = clusters.logPredictive(cluster, rows, row)));
  }
  let total = 0;
  for (let cluster = 0; cluster < odds.length; cluster++) {
    total += odds[cluster] = (clusters.members(cluster) + concentration) * Math.exp(odds[cluster] - largest);
  }
  clusters.move((seating.labels[row] = random.categorical(odds)), rows, row, 1);
  return largest + Math.log(total / (seating.seated++ + components * concentration));
}

/** One sweep of collapsed Gibbs sampling: each row in turn leaves its cluster and chooses again. */
export function reseat(form: AllocationForm, seating: Seating, rows: Columns, random: Random): void {
  const { labels, clusters } = seating;
  for (let row = 0; row < labels.length; row++) {
    clusters.move(labels[row], rows, row, -1);
    seating.seated--;
    seat(form, seating, rows, row, random);
  }
}

/** The joint probability of the rows and of their partition, whichever labels its clusters have. */
export function logPartitionJoint(
  { components, concentration }: AllocationForm,
  { clusters, seated }: Seating,
): number {
  let total =
    clusters.logMarginal() + logGamma(components * concentration) - logGamma(components * concentration + seated);
  for (let cluster = 0, free = components; cluster < clusters.count; cluster++) {
    const members = clusters.members(cluster);
    if (members > 0) total += Math.log(free--) + logGamma(members + concentration) - logGamma(concentration);
  }
  return total;
}

/** The same text for every labelling of one partition. */
export function partitionKey({ labels }: Seating): string {
  const order = new Map<number, number>();
  for (const label of labels) if (!order.has(label)) order.set(label, order.size);
  return labels.map((label) => order.get(label) ?? 0).join();
}
