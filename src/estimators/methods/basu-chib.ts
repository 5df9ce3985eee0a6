import { concentrationPosterior, isProcess } from '../../inference/allocations/partition.js';
import { assignAll } from '../../inference/allocations/sequential.js';
import type { Factor } from '../../models/model.js';
import { logGammaDensity } from '../../numerics/distributions.js';
import { logMeanExp, logSumExp } from '../../numerics/log-space.js';
import { median } from '../../numerics/quantiles.js';
import { allocationOf, type Estimator } from '../estimator.js';
import { partitionChains, sweepCost } from '../parts/posterior.js';

const PILOT_SWEEPS = 100;

export function needsProcess({ allocation }: Factor): string | null {
  return allocation && isProcess(allocation) ? null : 'the model is not a Dirichlet process mixture';
}

/**
 * Basu and Chib (2003): Chib's identity at one concentration, whose likelihood comes from sequential importance
 * sampling. With a fixed concentration, that likelihood is all there is to it.
 */
export const basuChib: Estimator = {
  summary: "Chib's identity in a Dirichlet process's concentration",
  whyUnsuitable: needsProcess,
  estimate(target, runner) {
    const [form, { rows }, { random }] = [allocationOf(target), target, runner];
    const prior = form.concentrationPrior;
    const chains = partitionChains(form, rows, runner);
    const pivot = prior
      ? median(Array.from(chains(PILOT_SWEEPS), ({ concentration }) => concentration))
      : form.concentration;
    const fixed = { ...form, concentration: pivot, concentrationPrior: undefined };
    const cost = sweepCost(form, rows);
    const size = runner.draws(4 * cost, 100, 1000);
    const once = (): number[] => {
      runner.spend(size * cost);
      const { logEvidence } = assignAll(fixed, rows, size, random);
      if (!prior) return [logEvidence, 0];
      const ordinates = Array.from(chains(size), (partition) => {
        const { shapes, weights, rate } = concentrationPosterior(prior, partition, random);
        return logSumExp(
          shapes.map((shape, part) => Math.log(weights[part]) + logGammaDensity(pivot, { shape, rate })),
        );
      });
      return [logEvidence, logMeanExp(ordinates) - logGammaDensity(pivot, prior)];
    };
    return runner.replicate(once, ([likelihoods, ordinates]) => logMeanExp(likelihoods) - logMeanExp(ordinates));
  },
};
