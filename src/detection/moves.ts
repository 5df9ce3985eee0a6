// How far a series has moved, against how far it usually moves over the same span.
import { withTemporaries } from '../numerics/pool.js';
import { interquartileMean, quantileInPlace } from '../numerics/quantiles.js';
import { present } from '../numerics/statistics.js';
import { type Average, blockAverages } from '../numerics/two-samples.js';
import { TUNING } from './constants.js';

/** The last `span` of some values, none of them missing, and what they are compared with. */
export interface Split {
  readonly values: Float64Array;
  readonly span: number;
  /** How many of the values before they are compared with. */
  readonly lead: number;
  /** The series has shown that it makes trivial changes, so no allowance is made for the Bayes factor. */
  readonly isRestless: boolean;
  /** The rise in each row since the last major change, which may differ from that of the longer past. */
  readonly slope?: number;
}

/** The usual move between the averages of `span` values were they independent, from how odd and even rows differ. */
function noiseOf(average: Average, values: Float64Array, end: number, span: number): number {
  const length = Math.min(span, Math.max(end >> 5, 2), 16);
  const [odd, even] = [end - 1, end].map((last) => blockAverages(average, values, last, length, 2, 256));
  for (let block = 0; block < odd.length; block++) odd[block] = Math.abs(odd[block] - even[block]);
  return quantileInPlace(odd, TUNING.usualQuantile) * Math.sqrt(length / span) || 0;
}

export function moveOf({ values, span, lead }: Split, average: Average): number {
  return average(present(values.subarray(-span))) - average(present(values.subarray(-span - lead, -span)));
}

/**
 * The move, net of the usual one, over what it takes to be major. That is a multiple of a high quantile of the earlier
 * moves, which a few bursts do not raise, and is wider when they are few. The part of it that is plain noise counts for
 * less, since the Bayes factor has allowed for that. `least` is the bar of a series that has hardly ever moved.
 */
export function gradeMove(split: Split, average: Average, least = Infinity): number {
  return withTemporaries(() => {
    const { values, span, lead, isRestless, slope = 0 } = split;
    const end = values.length - span;
    const raw = moveOf(split, average);
    // A move that the last quarter of the span does not share is over.
    const fading = average(present(values.subarray(-Math.ceil(span / 4)))) - average(present(values.subarray(end)));
    if (fading / raw < -3 / 4) return 0;
    // Shorter blocks stand in where the past has too few of the span's own length.
    const length = Math.max(Math.min(span, Math.floor(end / TUNING.fewestBlocks)), 1);
    const blocks = blockAverages(average, values, end, length);
    const moves = blocks.subarray(1).map((earlier, block) => blocks[block] - earlier);
    const trend = quantileInPlace(moves, 0.5);
    const sizes = present(
      moves.map((each) => (Math.abs(each - trend) > 1e-9 * Math.abs(each) ? Math.abs(each - trend) : NaN)),
    );
    const move = Math.min(...[0, slope, trend / length].map((rise) => Math.abs(raw - (rise * (span + lead)) / 2)));
    if (sizes.length < Math.max(TUNING.fewestBlocks / 2, ((1 - TUNING.usualQuantile) / 2) * moves.length))
      return move / Math.max(least, Number.MIN_VALUE) || 0;
    const usual = quantileInPlace(sizes, TUNING.usualQuantile);
    const error = 1 / Math.sqrt(sizes.length);
    const noise = Math.min(noiseOf(average, values, end, length), usual * (1 + error));
    const wander = Math.max(usual - noise * (1 + error), 0) * (1 + TUNING.fewestBlocks * error * error);
    const bar =
      TUNING.majorFactor * wander * Math.sqrt(span / length) +
      (isRestless ? TUNING.majorFactor : TUNING.calmFactor) * noise * Math.sqrt((length / span + length / lead) / 2);
    return move / bar || 0;
  });
}

/** How many earlier bursts began abruptly, went at least half as far as `move`, for half as long as the span, and then passed. */
export function countBursts({ values, span }: Split, move: number): number {
  if (span > TUNING.longestBurst) return 0;
  const [sign, end] = [Math.sign(move), values.length - span];
  const levels = blockAverages(interquartileMean, values, end, TUNING.longestBurst);
  let count = 0;
  for (let index = end - 1, run = 0; index >= 0; index--) {
    const block = Math.floor((end - 1 - index) / TUNING.longestBurst);
    const later = levels[block - 1] ?? levels[block];
    const level = Math.max(sign * later, sign * (levels[block + 1] ?? levels[block] ?? later));
    if (sign * values[index] - level > Math.abs(move) / 2) run++;
    else {
      if (run >= span / 2 && sign * (values[index + 1] - values[index]) > Math.abs(move) / 4) count++;
      run = 0;
    }
  }
  return count;
}
