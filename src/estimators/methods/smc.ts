import { sampling } from '../estimator.js';
import { CAREFUL_MOVES, climb, pilot, priorPoints } from '../parts/ladder.js';

const OVERLAP = 0.8;
const PARTICLES = 64;

export const smc = sampling({ summary: 'Tempered sequential Monte Carlo' }, (target, trial) => {
  const { random } = trial;
  const ladder = pilot(target, OVERLAP, random);
  trial.extend(1.75);
  return trial.replicate(() => [
    climb(ladder, priorPoints(target.form, ladder.path, PARTICLES, random), random, CAREFUL_MOVES).logRatio,
  ]);
});
