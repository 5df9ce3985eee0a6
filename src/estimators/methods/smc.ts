import { sampling } from '../estimator.js';
import { MOVES_PER_RUNG, pilot, priorPoints, temper } from '../parts/ladder.js';

const OVERLAP = 0.8;
const PARTICLES = 64;

export const smc = sampling({ summary: 'Tempered sequential Monte Carlo' }, (target, runner) => {
  const { random } = runner;
  const ladder = pilot(target, OVERLAP, random);
  runner.extend(1.75);
  return runner.replicate(() => [
    temper(ladder, priorPoints(target.form, ladder.path, PARTICLES, random), random, MOVES_PER_RUNG).logRatio,
  ]);
});
