import type { Point } from '../samplers/path.js';
import { type Ladder, lengthOf, refined, type Rung } from './ladder.js';

const [FEWEST_STEPS, MOST_STEPS] = [16, 4000];

/** A log weight's variance is about the ladder's squared length over the steps. `share` is what it should be. */
export function stepsFor(ladder: Ladder, share: number): Rung[] {
  return refined(ladder, Math.min(FEWEST_STEPS + lengthOf(ladder) ** 2 / share, MOST_STEPS));
}

/** Neal's (2001) annealed importance weight: at each step, add to the log weight, and then move. */
export function annealChain(steps: readonly Rung[], start: Point, from = 0): number {
  let [point, logWeight, last] = [start, 0, from];
  for (const step of steps) {
    logWeight += (step.temperature - last) * point.increment;
    point = step.move(point, step);
    last = step.temperature;
  }
  return logWeight;
}
