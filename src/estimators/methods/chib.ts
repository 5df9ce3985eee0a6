import { logPartitionJoint, partitionKey } from '../../inference/allocations/partition.js';
import { logJointOf } from '../../inference/densities.js';
import type { FiniteAllocation } from '../../models/allocation.js';
import { logMeanExp } from '../../numerics/log-space.js';
import { maximise } from '../../numerics/maximise.js';
import { mean } from '../../numerics/statistics.js';
import { type Posterior, type Result, sampling } from '../estimator.js';
import { partitionChains, sweepCost } from '../parts/posterior.js';
import { finiteAllocationOf, labellingCost, needsWeighting, weightingFor } from '../parts/weighting.js';
import type { Runner } from '../runner.js';

const PILOT_CHAINS = 8;
/** A partition must recur this often for its frequency to mean anything. */
const FEWEST_VISITS = 20;

/** Chib and Jeliazkov (2001): the ordinate is E_posterior[α(θ, θ*) q(θ*)] / E_q[α(θ*, θ)], for acceptance α. */
function byMetropolis(target: Posterior, runner: Runner): Result {
  const { proposalRatio, posteriorRatios, length } = weightingFor(target, 'heavy-tailed', runner);
  // With an independence proposal, the point matters only through its importance ratio.
  const pivot = mean(posteriorRatios(length));
  return runner.replicate(
    () => [
      logMeanExp(Array.from({ length }, () => Math.min(proposalRatio() - pivot, 0))),
      logMeanExp(posteriorRatios(length).map((ratio) => Math.min(pivot - ratio, 0))),
    ],
    ([outwards, inwards]) => pivot + logMeanExp(outwards) - logMeanExp(inwards),
  );
}

/** Chib (1995): the ordinate is the mean of θ's conditional density over the allocations and their labellings. */
function byAllocations({ form, rows }: Posterior, allocation: FiniteAllocation, runner: Runner): Result {
  const chains = partitionChains(allocation, rows, runner);
  const cost = 3000 + 2 * labellingCost(allocation);
  const length = runner.draws(sweepCost(allocation, rows) + cost, 50, 1000);
  const logJoint = logJointOf(form, rows);
  let best = { theta: form.samplePrior(runner.random), logDensity: -Infinity };
  let modal = { key: '', logDensity: -Infinity };
  for (let chain = 0; chain < PILOT_CHAINS; chain++) {
    for (const partition of chains(Math.ceil(length / 4))) {
      const theta = allocation.conditional(partition.clusters).draw(runner.random);
      const [logDensity, logPartition] = [logJoint(theta), logPartitionJoint(allocation, partition)];
      if (logDensity > best.logDensity) best = { theta, logDensity };
      if (logPartition > modal.logDensity) modal = { key: partitionKey(partition), logDensity: logPartition };
    }
  }
  const { mode } = maximise(logJoint, best.theta, 50);
  const peak = logJoint(mode);

  const once = (): number[] => {
    const [symmetrised, labelled]: number[][] = [[], []];
    let visits = 0;
    for (const partition of chains(length)) {
      const conditional = allocation.conditional(partition.clusters);
      symmetrised.push(conditional.logDensity(mode));
      labelled.push(conditional.logDensity(mode, true));
      const isAsHigh = Math.abs(logPartitionJoint(allocation, partition) - modal.logDensity) < 1e-6;
      if (isAsHigh && partitionKey(partition) === modal.key) visits++;
      runner.spend(cost);
    }
    return [logMeanExp(symmetrised), logMeanExp(labelled), visits];
  };
  runner.extend(2);
  const result = runner.replicate(once, ([ordinates]) => peak - logMeanExp(ordinates));
  const [, labelled, visits] = result.figures;
  const recurs = mean(visits) * visits.length >= FEWEST_VISITS;
  const alternatives = {
    // The chain that kept closest to the mode's own labels is the one that the plain estimator would have run.
    plain: peak - Math.max(...labelled),
    ...(recurs && { partitions: modal.logDensity - Math.log(mean(visits) / length) }),
  };
  return { ...result, alternatives };
}

export const chib = sampling(
  { summary: "Chib's identity at one point", whyUnsuitable: needsWeighting },
  (target, runner) => {
    const allocation = finiteAllocationOf(target.factor);
    return allocation ? byAllocations(target, allocation, runner) : byMetropolis(target, runner);
  },
);
