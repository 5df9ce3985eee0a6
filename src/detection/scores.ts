// A drift in any parameter of any model. While nothing changes, the gradient of a row's log likelihood has mean zero.
import type { Forecast } from '../models/series/column.js';
import { clamp } from '../numerics/statistics.js';
import { ALTERNATIVES, BINS, MISSING, scoreBin, SMALLEST_SCORE_SHIFT } from './alternatives.js';
import { TUNING } from './constants.js';
import type { Parameter, ParameterScores } from './context.js';
import { type Detector, type Scored, startScored } from './state.js';
import { addBin, binAt } from './statistic.js';

/** The places of these scores' states in the detector, which gains those that it lacks. */
export function placesOf({ scores: states }: Detector, scores: readonly ParameterScores[]): number[] {
  const keyOf = ({ model, part, coordinate }: Parameter): string => `${model} ${part} ${coordinate}`;
  const known = new Map(states.map((state, place) => [keyOf(state), place]));
  return scores.map(({ model, part, coordinate, isRecurrent }) => {
    const add = (): number =>
      states.push({ model, part, coordinate, ...startScored(isRecurrent ? 'recurrent' : 'scores') });
    return known.get(keyOf({ model, part, coordinate })) ?? add() - 1;
  });
}

const divisors = new Float64Array(ALTERNATIVES.scores.members.length);

/**
 * Standardises a score by the segment's past, and weighs it once that past is long enough. A regression's score is a
 * `term` times an error, so its variance v is known for each row, and exp(δz − δ²/2) becomes exp(δz − δ²v/2).
 */
export function examineScore(state: Scored, row: number, score: number, term = 1): void {
  const { means, statistic, count, mean } = state;
  if (!Number.isFinite(score)) return addBin(statistic, row, MISSING);
  const deviation = Math.sqrt(state.squares / count);
  // A mean far from 0 shows a fit that its prior still holds back, and it drifts as the fit improves.
  const bin = scoreBin((score - mean) / Math.sqrt(deviation * deviation + 64 * mean * mean) || 0);
  const isReady = count >= TUNING.rankSample / 16;
  const share = 1 / ++state.count;
  state.termSquares += share * (term * term - state.termSquares);
  const extraVariance = Math.min((term * term) / state.termSquares - 1 || 0, 20);
  let excess = term === 1 ? 1 : Math.exp((SMALLEST_SCORE_SHIFT ** 2 / 2) * extraVariance);
  const { factors } = statistic.alternatives;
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

/** Takes a product of two uniform ranks, whose variance is 1, less its mean so far. */
function examineProduct(state: Scored, row: number, product: number): void {
  addBin(state.statistic, row, Number.isNaN(product) ? MISSING : scoreBin(product - state.mean));
  if (!Number.isNaN(product)) state.mean += (product - state.mean) / (++state.count + TUNING.firstSpreadSpan);
}

/** The scores of a weight on the last error, and on its size, from the products of their ranks. */
export function examineMemory({ columns, memory }: Detector, place: number, row: number, forecast: Forecast): void {
  const now = (binAt(columns[place].statistic, row) + 0.5) / BINS - 0.5;
  const last = (binAt(columns[place].statistic, row - 1) + 0.5) / BINS - 0.5;
  const isKnown = now < 0.5 && last < 0.5 && forecast.deviation > forecast.resolution;
  examineProduct(memory[2 * place], row, isKnown ? 12 * now * last : NaN);
  examineProduct(memory[2 * place + 1], row, isKnown ? 48 * (Math.abs(now) - 0.25) * (Math.abs(last) - 0.25) : NaN);
}
