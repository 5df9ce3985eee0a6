// A drift in any parameter of any model. While nothing changes, the gradient of a row's log likelihood has mean zero.
import type { Forecast } from '../models/series/column.js';
import { clamp } from '../numerics/statistics.js';
import { ALTERNATIVES, BINS, MISSING, scoreBin, SMALLEST_SCORE_SHIFT } from './alternatives.js';
import { TUNING } from './constants.js';
import type { Parameter, ParameterScores } from './context.js';
import { type Detector, type Scored, type ScoreState, startScored } from './state.js';
import { addBin, binAt, clearStatistic } from './statistic.js';

/** The states of these scores, in their order. */
export function statesOf(detector: Detector, scores: readonly ParameterScores[]): ScoreState[] {
  const keyOf = ({ model, part, coordinate }: Parameter): string => `${model} ${part} ${coordinate}`;
  const known = new Map(detector.scores.map((state) => [keyOf(state), state]));
  return scores.map(({ model, part, coordinate, isRecurrent }) => {
    const state = known.get(keyOf({ model, part, coordinate }));
    if (state) return state;
    detector.scores.push({ model, part, coordinate, ...startScored(isRecurrent ? 'recurrent' : 'scores') });
    return detector.scores.at(-1)!;
  });
}

export function restartScored(state: Scored): void {
  clearStatistic(state.statistic);
  state.count = state.mean = state.squares = 0;
  state.means.fill(1);
}

const divisors = new Float64Array(ALTERNATIVES.scores.members.length);

/**
 * Standardises a score by the segment's past, and weighs it once that past is long enough. A regression's score is a
 * `term` times an error, so its variance v is known for each row, and exp(δz − δ²/2) becomes exp(δz − δ²v/2).
 */
export function examineScore(state: Scored, row: number, score: number, term = 1): void {
  const { means, statistic, count, mean } = state;
  if (!Number.isFinite(score)) return addBin(statistic, row, MISSING);
  const { alternatives } = statistic;
  const deviation = Math.sqrt(state.squares / count);
  // A mean far from 0 shows a fit that its prior still holds back, and it drifts as the fit improves.
  const scale = alternatives === 'memory' ? deviation : Math.sqrt(deviation * deviation + 64 * mean * mean);
  const bin = scoreBin((score - mean) / scale || 0);
  const isReady = count >= TUNING.rankSample / 16;
  const share = 1 / ++state.count;
  state.termSquares += share * (term * term - state.termSquares);
  let excess = term === 1 ? 1 : Math.exp((SMALLEST_SCORE_SHIFT ** 2 / 2) * Math.min((term * term) / state.termSquares - 1 || 0, 20));
  const { factors } = ALTERNATIVES[alternatives];
  for (let index = 0; isReady && index < means.length; index++) {
    divisors[index] = Math.max(means[index], 1) * excess;
    means[index] += share * (factors[bin * means.length + index] / excess - means[index]);
    // Each pair of shifts is twice the size of the pair before.
    if (index % 2 === 1) excess *= excess * excess * excess;
  }
  addBin(statistic, row, isReady ? bin : MISSING, means.length > 0 ? divisors : undefined);
  // One wild score must not blind the rest.
  const reach = count >= TUNING.firstSpan && deviation > 0 ? 1.5 * TUNING.scoreClip * deviation : Infinity;
  const step = clamp(score - mean, -reach, reach);
  state.mean += share * step;
  state.squares += (1 - share) * step * step;
}

const MIDDLE = (BINS - 1) / 2;

function sizeRank(bin: number): number {
  return Math.abs(bin - MIDDLE) - BINS / 4;
}

/** The scores of a weight on the last error, and on its size, which every column's models have at 0 or have fitted. */
export function examineMemory({ columns, memory }: Detector, place: number, row: number, { deviation, resolution }: Forecast): void {
  const { statistic } = columns[place];
  const bin = binAt(statistic, row);
  const last = row > 0 ? binAt(statistic, row - 1) : MISSING;
  const isKnown = bin !== MISSING && last !== MISSING && deviation > resolution;
  examineScore(memory[2 * place], row, isKnown ? (bin - MIDDLE) * (last - MIDDLE) : NaN);
  examineScore(memory[2 * place + 1], row, isKnown ? sizeRank(bin) * sizeRank(last) : NaN);
}
