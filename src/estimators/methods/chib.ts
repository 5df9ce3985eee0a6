import { logPartitionJoint, partitionKey } from '../../inference/allocations/seating.js';
import type { FiniteAllocation } from '../../models/allocation.js';
import { logMeanExp } from '../../numerics/log-space.js';
import { maximise } from '../../numerics/maximise.js';
import { mean } from '../../numerics/statistics.js';
import { type Result, type Sampled, sampling } from '../estimator.js';
import { seatingChains, seatingCost } from '../parts/posterior.js';
import { allocationsOf, labellingCost, needsWeighting, weightingFor } from '../parts/weighting.js';
import { logJointOf } from '../samplers/path.js';
import type { Trial } from '../trial.js';

const PILOT_CHAINS = 8;
/** A partition must recur this often for its frequency to mean anything. */
const FEWEST_VISITS = 20;

/** Chib and Jeliazkov (2001): the posterior ordinate is the flow of Metropolis–Hastings into a point over that out. */
function byMetropolis(target: Sampled, trial: Trial): Result {
  const { ownRatio, posteriorRatios, length } = weightingFor(target, 'heavy-tailed', trial);
  // With an independence proposal, the point matters only through its importance ratio.
  const pivot = mean(posteriorRatios(length));
  return trial.replicate(
    () => [
      logMeanExp(Array.from({ length }, () => Math.min(ownRatio() - pivot, 0))),
      logMeanExp(posteriorRatios(length).map((ratio) => Math.min(pivot - ratio, 0))),
    ],
    ([outwards, inwards]) => pivot + logMeanExp(outwards) - logMeanExp(inwards),
  );
}

/** Chib (1995): the ordinate is the mean of θ's conditional density over the allocations and their labellings. */
function byAllocations({ form, rows }: Sampled, allocation: FiniteAllocation, trial: Trial): Result {
  const chains = seatingChains(allocation, rows, trial);
  const cost = 3000 + 2 * labellingCost(allocation);
  const length = trial.draws(seatingCost(allocation, rows) + cost, 50, 1000);
  const logJoint = logJointOf(form, rows);
  let best: { theta: Float64Array; height: number } = { theta: form.samplePrior(trial.random), height: -Infinity };
  let partition = { key: '', height: -Infinity };
  for (let chain = 0; chain < PILOT_CHAINS; chain++) {
    for (const seating of chains(Math.ceil(length / 4))) {
      const theta = allocation.conditional(seating.clusters).draw(trial.random);
      const [height, partitionHeight] = [logJoint(theta), logPartitionJoint(allocation, seating)];
      if (height > best.height) best = { theta, height };
      if (partitionHeight > partition.height) partition = { key: partitionKey(seating), height: partitionHeight };
    }
  }
  const { mode } = maximise(logJoint, best.theta, 50);
  const peak = logJoint(mode);

  const once = (): number[] => {
    const [symmetrised, labelled]: number[][] = [[], []];
    let visits = 0;
    for (const seating of chains(length)) {
      const conditional = allocation.conditional(seating.clusters);
      symmetrised.push(conditional.logDensity(mode));
      labelled.push(conditional.logDensity(mode, true));
      const isAsHigh = Math.abs(logPartitionJoint(allocation, seating) - partition.height) < 1e-6;
      if (isAsHigh && partitionKey(seating) === partition.key) visits++;
      trial.spend(cost);
    }
    return [logMeanExp(symmetrised), logMeanExp(labelled), visits];
  };
  trial.extend(2);
  const result = trial.replicate(once, ([ordinates]) => peak - logMeanExp(ordinates));
  const [, labelled, visits] = result.figures;
  const recurs = mean(visits) * visits.length >= FEWEST_VISITS;
  const alternatives = {
    // The chain that kept closest to the mode's own labels is the one that the plain estimator would have run.
    plain: peak - Math.max(...labelled),
    ...(recurs && { partitions: partition.height - Math.log(mean(visits) / length) }),
  };
  return { ...result, alternatives };
}

export const chib = sampling(
  { summary: "Chib's identity at one point", objection: needsWeighting },
  (target, trial) => {
    const allocation = allocationsOf(target.factor);
    return allocation ? byAllocations(target, allocation, trial) : byMetropolis(target, trial);
  },
);
