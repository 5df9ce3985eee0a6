// A change point is major once the move across it stands well out from the series' own past moves over the same span.
import { relativeScale, resolutionOf } from '../models/series/column.js';
import { temporary, temporaryCopy, withTemporaries } from '../numerics/pool.js';
import { interquartileMean, quantileInPlace } from '../numerics/quantiles.js';
import { mean, present } from '../numerics/statistics.js';
import type { Alternative } from './alternatives.js';
import { TUNING } from './constants.js';
import { retainedValues, type WatchedColumn } from './context.js';
import { binAmong, rankSampleOf } from './ranks.js';

type Average = (values: Float64Array) => number;

/** Each aspect's move as a multiple of what it takes to be major. */
export type Grades = Record<Alternative['family'], number>;

/** A quantile needs at least this many past moves. With fewer, shorter spans stand in. */
const FEWEST_MOVES = 3;

/** The average of every `stride`th value from `from` up to `to`, without the missing ones. */
function averageOver(average: Average, values: Float64Array, from: number, to: number, stride: number, scratch: Float64Array): number {
  let count = 0;
  for (let index = Math.max(from, 0); index < to; index += stride)
    if (!Number.isNaN(values[index])) scratch[count++] = values[index];
  return count > 0 ? average(scratch.subarray(0, count)) : NaN;
}

/** The move of each block's average from those of the blocks that lead up to it. The blocks are newest first. */
function movesOf(blocks: Float64Array, leads: Float64Array): Float64Array {
  const moves = temporary(Math.max(blocks.length - 1, 0));
  for (let block = 0; block < moves.length; block++) {
    const last = Math.min(block + TUNING.leadSpans, moves.length);
    let total = 0;
    for (let lead = block + 1; lead <= last; lead++) total += leads[lead];
    moves[block] = blocks[block] - total / (last - block);
  }
  return present(moves);
}

/**
 * The move in the average of the last `span` values, over what it takes to be major. That is a multiple of a high
 * quantile of the earlier moves, which a few bursts do not raise. The part of it that is plain noise, as the odd and
 * even rows show, counts for less: the Bayes factor has allowed for that. `least` is the bar where nothing has moved.
 */
export function gradeMove(values: Float64Array, span: number, average: Average, least = 0): number {
  return withTemporaries(() => {
    const split = values.length - span;
    const length = Math.max(Math.min(span, Math.floor(split / (FEWEST_MOVES + 1))), 1);
    const count = Math.floor(split / length);
    const scratch = temporary(2 * span);
    const [blocks, noise] = [temporary(count), temporary(count >> 1)];
    for (let block = 0, to = split; block < count; block++, to -= length) {
      blocks[block] = averageOver(average, values, to - length, to, 1, scratch);
      if (block % 2 === 0) continue;
      const [even, odd] = [0, 1].map((skip) => averageOver(average, values, to - length + skip, to + length, 2, scratch));
      noise[block >> 1] = Math.abs(even - odd) * Math.sqrt((1 + 1 / TUNING.leadSpans) / 2);
    }
    const moves = movesOf(blocks, blocks);
    const trend = quantileInPlace(moves, 0.5);
    const sizes = present(moves.map((move) => Math.abs(move - trend) || NaN));
    const leads = present(blocks.subarray(0, Math.ceil((TUNING.leadSpans * span) / length)));
    const move = averageOver(average, values, split, values.length, 1, scratch) - mean(leads) - (trend * span) / length;
    if (sizes.length < FEWEST_MOVES) return Math.abs(move) / Math.max(least, Number.MIN_VALUE) || 0;
    const usual = quantileInPlace(sizes, TUNING.usualQuantile);
    const calm = Math.min(quantileInPlace(present(noise), TUNING.usualQuantile) || 0, usual);
    const bar = TUNING.majorFactor * (usual - calm) + TUNING.calmFactor * calm * Math.sqrt(length / span);
    return Math.abs(move) / bar || 0;
  });
}

/** The size of each step from one value to the next. */
export function stepsOf(values: Float64Array): Float64Array {
  const steps = temporary(values.length);
  for (let index = 0, last = NaN; index < values.length; index++) {
    steps[index] = Math.abs(values[index] - last);
    if (!Number.isNaN(values[index])) last = values[index];
  }
  return steps;
}

/** Grades a column's level and spread from row `start` up to `end`, and the alternative that found the change, if any. */
export function gradeColumn(column: WatchedColumn, start: number, end: number, alternative?: Alternative): Grades {
  return withTemporaries(() => {
    const model = column.model!;
    const [values, span] = [retainedValues(column, end), end - start];
    const grades = { mean: 0, spread: 0, shape: 0 };
    const steps = stepsOf(values);
    const after = present(values.subarray(-span));
    if (span < TUNING.firstSpan || after.length < 2) return grades;
    const before = present(values.subarray(0, -span));
    // A level that is within three standard errors of the old one, by its own noise, may be only a wider spread.
    const error = (quantileInPlace(present(steps.subarray(1 - span)), 0.5) || 0) / Math.sqrt(after.length);
    const move = interquartileMean(after) - interquartileMean(temporaryCopy(before.subarray(-TUNING.leadSpans * span)));
    if (Math.abs(move) > 3 * error) grades.mean = gradeMove(values, span, interquartileMean, relativeScale(model));
    if (span >= TUNING.firstSpreadSpan) {
      const floor = Math.max(quantileInPlace(present(steps), 0.5), resolutionOf(model));
      for (let index = 0; index < steps.length; index++) steps[index] = Math.log(steps[index] + floor);
      grades.spread = gradeMove(steps, span, mean, Infinity);
    }
    if (alternative && (alternative.family === 'mean' || span >= TUNING.firstSpreadSpan)) {
      const sample = rankSampleOf(before);
      const factors = values.map((value) => (Number.isNaN(value) ? NaN : alternative.logFactors[binAmong(sample, value)]));
      grades[alternative.family] = Math.max(grades[alternative.family], gradeMove(factors, span, mean, Infinity));
    }
    return grades;
  });
}
