import { effectiveSampleSize } from '../../inference/weights.js';

/** With fewer effective draws, those that matter most may not have been made at all. */
const FEWEST_EFFECTIVE = 30;

/** The warning, if any, that these importance weights call for. */
export function lowEssWarnings(logWeights: readonly number[]): string[] {
  const isLow = effectiveSampleSize(new Float64Array(logWeights)) < FEWEST_EFFECTIVE;
  return isLow ? ['a few draws carry all the weight, so the figure is probably low'] : [];
}
