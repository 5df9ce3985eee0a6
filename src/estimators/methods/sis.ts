import { assignAll } from '../../inference/allocations/sequential.js';
import { allocationOf, type Estimator } from '../estimator.js';
import { sweepCost } from '../parts/posterior.js';

export const sis: Estimator = {
  summary: "Sequential importance sampling of a mixture's allocations",
  whyUnsuitable: (factor) => (factor.allocation ? null : 'the model is not a conjugate mixture'),
  estimate(target, runner) {
    const [allocation, { rows }] = [allocationOf(target), target];
    const cost = sweepCost(allocation, rows);
    const particles = runner.draws(2 * cost, 100, 1000);
    return runner.replicate(() => {
      runner.spend(particles * cost);
      return [assignAll(allocation, rows, particles, runner.random).logEvidence];
    });
  },
};
