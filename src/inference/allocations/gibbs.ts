import type { AllocationForm } from '../../models/allocation.js';
import type { Columns } from '../../numerics/columns.js';
import { logAddExp } from '../../numerics/log-space.js';
import type { Random } from '../../numerics/random.js';
import {
  assign,
  copyPartition,
  emptyCluster,
  isProcess,
  logPartitionJoint,
  type Partition,
  redrawConcentration,
  sampleAssignment,
  unassign,
} from './partition.js';

/**
 * Dahl's (2003) sequentially allocated split-merge move. Two rows are drawn. If they share a cluster, it proposes to
 * split that between them, and otherwise to merge theirs. Gibbs updates of single rows seldom do either.
 */
function splitOrMerge(form: AllocationForm, partition: Partition, rows: Columns, random: Random): Partition {
  const { labels, clusters } = partition;
  const anchors = [random.integer(labels.length), random.integer(labels.length)];
  const [home, other] = anchors.map((row) => labels[row]);
  const members = [...labels.keys()].filter((row) => labels[row] === home || labels[row] === other);
  const isSplit = home === other;
  // A cluster with rows that have left the history cannot be taken apart.
  if (anchors[0] === anchors[1] || members.length < clusters.members(home) + (isSplit ? 0 : clusters.members(other)))
    return partition;

  const proposal = copyPartition(partition);
  const sides = [home, isSplit ? emptyCluster(proposal) : other];
  for (const row of members) unassign(proposal, rows, row);
  anchors.forEach((row, side) => assign(proposal, rows, row, sides[side]));
  let logProposal = 0;
  for (const place of random.permutation(members.length)) {
    const row = members[place];
    if (anchors.includes(row)) continue;
    const logOdds = sides.map(
      (side) => Math.log(proposal.clusters.members(side)) + proposal.clusters.logPredictive(side, rows, row),
    );
    const total = logAddExp(logOdds[0], logOdds[1]);
    const side = isSplit ? Number(Math.log(random.uniform()) < logOdds[1] - total) : sides.indexOf(labels[row]);
    logProposal += logOdds[side] - total;
    assign(proposal, rows, row, sides[side]);
  }

  const merged = isSplit ? partition : proposal;
  for (const row of isSplit ? [] : members.filter((each) => labels[each] === other)) {
    unassign(merged, rows, row);
    assign(merged, rows, row, home);
  }
  const logSplitRatio =
    logPartitionJoint(form, isSplit ? proposal : partition) - logPartitionJoint(form, merged) - logProposal;
  return Math.log(random.uniform()) < (isSplit ? logSplitRatio : -logSplitRatio) ? proposal : partition;
}

/**
 * A sweep of collapsed Gibbs sampling, which redraws the cluster of each `visited` row. A Dirichlet process also gets a
 * split-merge move and a new concentration. It may modify `partition`, so use only the result.
 */
export function gibbsSweep(
  form: AllocationForm,
  partition: Partition,
  rows: Columns,
  visited: Iterable<number>,
  random: Random,
): Partition {
  for (const row of visited) {
    unassign(partition, rows, row);
    sampleAssignment(form, partition, rows, row, random);
  }
  if (!isProcess(form) || partition.labels.length === 0) return partition;
  redrawConcentration(form, partition, random);
  return splitOrMerge(form, partition, rows, random);
}
