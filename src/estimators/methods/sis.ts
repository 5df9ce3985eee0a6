import { seatAll } from '../../inference/allocations/sequential.js';
import { allocated, type Estimator } from '../estimator.js';
import { seatingCost } from '../parts/posterior.js';

export const sis: Estimator = {
  summary: "Sequential importance sampling of a mixture's allocations",
  objection: (factor) => (factor.allocation ? null : 'the model is not a conjugate mixture'),
  estimate(target, trial) {
    const [allocation, { rows }] = [allocated(target), target];
    const cost = seatingCost(allocation, rows);
    const particles = trial.draws(2 * cost, 100, 1000);
    return trial.replicate(() => {
      trial.spend(particles * cost);
      return [seatAll(allocation, rows, particles, trial.random).logEvidence];
    });
  },
};
