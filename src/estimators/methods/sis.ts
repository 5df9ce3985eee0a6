import { seatInTurn } from '../../inference/allocations/sequential.js';
import type { Estimator } from '../estimator.js';
import { seatingCost } from '../parts/posterior.js';

export const sis: Estimator = {
  summary: "Sequential importance sampling of a mixture's allocations",
  objection: (factor) => (factor.allocation ? null : 'the model is not a conjugate mixture'),
  estimate({ factor: { allocation }, rows }, trial) {
    if (!allocation) throw new Error('the factor has no allocations');
    const cost = seatingCost(allocation, rows);
    const particles = trial.draws(2 * cost, 100, 1000);
    return trial.replicate(() => {
      trial.spend(particles * cost);
      return [seatInTurn(allocation, rows, particles, trial.random).logEvidence];
    });
  },
};
