import type { AllocationForm } from '../../models/allocation.js';
import type { Columns } from '../../numerics/columns.js';
import { logAddExp } from '../../numerics/log-space.js';
import type { Random } from '../../numerics/random.js';
import {
  assign,
  copySeating,
  isProcess,
  logPartitionJoint,
  redrawConcentration,
  seat,
  type Seating,
  unseat,
  vacancy,
} from './seating.js';

/**
 * Dahl's (2003) sequentially allocated move. Two rows are drawn. If they share a cluster, it proposes to split that
 * between them, and otherwise to merge theirs. One row at a time could seldom do either.
 */
function splitOrMerge(form: AllocationForm, seating: Seating, rows: Columns, random: Random): Seating {
  const { labels, clusters } = seating;
  const anchors = [random.integer(labels.length), random.integer(labels.length)];
  const [home, other] = anchors.map((row) => labels[row]);
  const members = [...labels.keys()].filter((row) => labels[row] === home || labels[row] === other);
  const isSplit = home === other;
  // A cluster with rows that have left the history cannot be taken apart.
  if (anchors[0] === anchors[1] || members.length < clusters.members(home) + (isSplit ? 0 : clusters.members(other)))
    return seating;

  const parted = copySeating(seating);
  const sides = [home, isSplit ? vacancy(parted) : other];
  for (const row of members) unseat(parted, rows, row);
  anchors.forEach((row, side) => assign(parted, rows, row, sides[side]));
  let logProposal = 0;
  for (const place of random.permutation(members.length)) {
    const row = members[place];
    if (anchors.includes(row)) continue;
    const logOdds = sides.map(
      (side) => Math.log(parted.clusters.members(side)) + parted.clusters.logPredictive(side, rows, row),
    );
    const total = logAddExp(logOdds[0], logOdds[1]);
    const side = isSplit ? Number(Math.log(random.uniform()) < logOdds[1] - total) : sides.indexOf(labels[row]);
    logProposal += logOdds[side] - total;
    assign(parted, rows, row, sides[side]);
  }

  const merged = isSplit ? seating : parted;
  for (const row of isSplit ? [] : members.filter((each) => labels[each] === other)) {
    unseat(merged, rows, row);
    assign(merged, rows, row, home);
  }
  const logSplitRatio =
    logPartitionJoint(form, isSplit ? parted : seating) - logPartitionJoint(form, merged) - logProposal;
  return Math.log(random.uniform()) < (isSplit ? logSplitRatio : -logSplitRatio) ? parted : seating;
}

/**
 * A sweep of collapsed Gibbs sampling, in which each of the `visited` rows leaves its cluster and chooses again. A
 * Dirichlet process also gets a split or merge, and a new concentration. The seating that was given is used up.
 */
export function reseat(
  form: AllocationForm,
  seating: Seating,
  rows: Columns,
  visited: Iterable<number>,
  random: Random,
): Seating {
  for (const row of visited) {
    unseat(seating, rows, row);
    seat(form, seating, rows, row, random);
  }
  if (!isProcess(form) || seating.labels.length === 0) return seating;
  redrawConcentration(form, seating, random);
  return splitOrMerge(form, seating, rows, random);
}
