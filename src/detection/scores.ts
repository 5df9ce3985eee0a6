// A drift in any parameter of any model. While nothing changes, the gradient of a row's log likelihood has mean zero.
import { ALTERNATIVES, MISSING, scoreBin } from './alternatives.js';
import { TUNING } from './constants.js';
import type { Parameter, ParameterScores } from './context.js';
import type { Detector, ScoreState } from './state.js';
import { addBin, startStatistic } from './statistic.js';

/** The states of these scores, in their order. */
export function statesOf(detector: Detector, scores: readonly ParameterScores[]): ScoreState[] {
  const keyOf = ({ model, part, coordinate }: Parameter): string => `${model} ${part} ${coordinate}`;
  const known = new Map(detector.scores.map((state) => [keyOf(state), state]));
  return scores.map(({ model, part, coordinate }) => {
    const state = known.get(keyOf({ model, part, coordinate }));
    if (state) return state;
    const statistic = startStatistic('scores');
    const means = new Float64Array(statistic.sums.length);
    detector.scores.push({ model, part, coordinate, statistic, count: 0, mean: 0, squares: 0, recent: 0, means });
    return detector.scores.at(-1)!;
  });
}

/** Standardises a score by the segment's past, and weighs it once that past is long enough to give the factors' means. */
export function examineScore(state: ScoreState, row: number, score: number): void {
  if (!Number.isFinite(score)) return addBin(state.statistic, row, MISSING);
  const { means, statistic } = state;
  const deviation = Math.sqrt(Math.max(state.squares / state.count, state.recent));
  const bin = scoreBin((score - state.mean) / deviation || 0);
  const isReady = state.count >= TUNING.rankSample / 16;
  addBin(statistic, row, isReady ? bin : MISSING, means);
  const { factors } = ALTERNATIVES.scores;
  const share = 1 / ++state.count;
  for (let index = 0; index < means.length; index++)
    means[index] += share * (factors[bin * means.length + index] - means[index]);
  // One wild score must not blind the rest.
  const reach = isReady && deviation > 0 ? TUNING.scoreClip ** 2 * deviation : Infinity;
  const step = Math.max(-reach, Math.min(score - state.mean, reach));
  state.mean += share * step;
  state.squares += (1 - share) * step * step;
  state.recent += (step * step - state.recent) / (TUNING.sr ?? 8);
}
