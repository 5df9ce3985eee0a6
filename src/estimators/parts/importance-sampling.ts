import { effectiveSampleSize } from '../../inference/weights.js';
import { logMeanExp } from '../../numerics/log-space.js';
import type { Result } from '../estimator.js';
import type { Runner } from '../runner.js';

/** With fewer effective draws, those that matter most may not have been made at all. */
const FEWEST_EFFECTIVE = 30;

/** The mean importance weight, with a warning if the ESS is low. `once` draws the log weights of one replicate. */
export function meanWeight(runner: Runner, once: () => number[]): Result {
  const all: number[] = [];
  const result = runner.replicate(() => {
    const logWeights = once();
    all.push(...logWeights);
    return [logMeanExp(logWeights)];
  });
  const isLow = effectiveSampleSize(all) < FEWEST_EFFECTIVE;
  return { ...result, warnings: isLow ? ['a few draws carry all the weight, so the figure is probably low'] : [] };
}
