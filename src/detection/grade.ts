// Grades a change point in a column: by the move in its level, in its spread, and in the shape of its ranks.
import { type ColumnModel, relativeScale, resolutionOf } from '../models/series/column.js';
import { mapColumn } from '../numerics/columns.js';
import { interquartileMean, median } from '../numerics/quantiles.js';
import { argMax, clamp, mean, present, sum } from '../numerics/statistics.js';
import { midRank, type RankSample, rankSampleOf, spacingAt } from '../numerics/rank-sample.js';
import { notableSlope } from '../numerics/two-samples.js';
import { type Alternative, ALTERNATIVES, BINS } from './alternatives.js';
import { TUNING } from './constants.js';
import { retainedValues, type WatchedColumn } from './context.js';
import { countBursts, gradeMove, moveOf, type Split } from './moves.js';
import type { ChangePoint, ColumnState } from './state.js';

/** Each aspect's move, as a multiple of what it takes to be major. */
export type Grades = Record<Alternative['family'], number> & Pick<ChangePoint, 'early'>;

export function highest({ mean, spread, shape }: Grades): number {
  return Math.max(mean, spread, shape);
}

const sampleBefore = ({ values, span }: Split): RankSample =>
  rankSampleOf(values.subarray(-span - TUNING.rankSample, -span));

/** In a series that wanders, a jump stands out most over two rows, so long as it has not faded since. */
function gradeLevel(split: Split, move: number, least: number): number {
  const { values, span } = split;
  const grade = gradeMove(split, interquartileMean, least);
  const jump = { ...split, values: values.subarray(0, values.length - span + 2), span: 2, lead: 2 };
  return span <= 2 * TUNING.firstSpan && move / moveOf(jump, mean) > 2 / 3
    ? Math.max(grade, gradeMove(jump, mean, least))
    : grade;
}

/** By the alternative that best explains the ranks of the new values among the old. */
function gradeRanks(split: Split): [Alternative['family'], number] {
  const { values, span } = split;
  const sample = sampleBefore(split);
  const bins = mapColumn(values, (value) => Math.floor(BINS * midRank(sample, value)));
  const { members, weights } = ALTERNATIVES.column;
  const factorsOf = ({ logFactors }: Alternative, from: number): Float64Array =>
    mapColumn(bins.subarray(from), (bin) => logFactors[bin]);
  const best =
    members[argMax(members.map((member, place) => Math.log(weights[place]) + sum(factorsOf(member, -span))))];
  return [best.family, gradeMove({ ...split, values: factorsOf(best, 0) }, mean)];
}

/** Of values that have come where there were hardly any, by a nearest-neighbour estimate of the old density. */
function gradeRarity(split: Split, step: number): number {
  const sample = sampleBefore(split);
  const reach = Math.ceil(Math.sqrt(sample.length) / 4);
  const [least, most] = [(step * reach) / sample.length, step];
  const rarity = mapColumn(split.values, (value) => Math.log(clamp(spacingAt(sample, value, reach), least, most)));
  return moveOf({ ...split, values: rarity }, mean) > 0 ? gradeMove({ ...split, values: rarity }, mean) : 0;
}

function gradeAspects(split: Split, model: ColumnModel, early: Grades['early']): Grades {
  const { values, span, slope } = split;
  const grades = { mean: 0, spread: 0, shape: 0, early };
  const steps = values.map((value, index) => Math.abs(value - values[index - 1]) || 0);
  const move = moveOf(split, interquartileMean);
  // A level that is within three standard errors of the old one, by its own noise, may be only a wider spread.
  const isClear = Math.abs(move) > (3 * median(steps.subarray(1 - span))) / Math.sqrt(span);
  if (isClear) grades.mean = gradeLevel(split, move, Math.max(relativeScale(model), median(steps)));
  if (early && move / early.move > 2 / 3) grades.mean = Math.max(grades.mean, early.grade);
  if (span < TUNING.firstSpreadSpan || grades.mean >= 1 || slope) return grades;
  const floor = Math.max(median(steps), resolutionOf(model));
  grades.spread = gradeMove({ ...split, values: mapColumn(steps, (step) => Math.log(step + floor)) }, mean, 1);
  const [family, grade] = gradeRanks(split);
  grades[family] = Math.max(grades[family], grade);
  if (!split.isRestless && highest(grades) < 1) grades.shape = Math.max(grades.shape, gradeRarity(split, floor));
  return grades;
}

/** `width` is the number of columns, any of which could have shown such a move by chance. */
export function gradeColumn(
  column: WatchedColumn,
  { majorFrom }: ColumnState,
  { start, past, early }: Pick<ChangePoint, 'start' | 'past' | 'early'>,
  end: number,
  width: number,
): Grades {
  const rows = retainedValues(column, end);
  const countFrom = (row: number): number => present(rows.subarray(row - end)).length;
  const [values, span, since] = [present(rows), countFrom(start), countFrom(majorFrom)];
  const none = { mean: 0, spread: 0, shape: 0, early: null };
  if (Math.min(span, values.length - span) < TUNING.firstSpan) return none;
  const lead = majorFrom < start ? clamp(since - span, TUNING.firstSpan, span) : span;
  const slope = majorFrom > 0 ? notableSlope(values.subarray(-since, -span)) : 0;
  const split = { values, span, lead, slope, isRestless: past?.isRestless ?? false };
  const grades = gradeAspects(split, column.model!, early);
  if (highest(grades) >= 1 && past && past.minorFrom < start) {
    // The end of a burst that was itself minor is no news, so the move must hold against the rows before that too.
    const without = Float64Array.of(...values.subarray(0, -countFrom(past.minorFrom)), ...values.subarray(-span));
    if (without.length > 2 * span && highest(gradeAspects({ ...split, values: without }, column.model!, early)) < 1 / 2)
      return none;
  }
  // The more columns there are, the longer a move must last, and the more past it needs, unless it is far larger.
  const [root, move] = [Math.sqrt(width), moveOf(split, interquartileMean)];
  const needed =
    Math.max(1, (TUNING.lastingRows * root) / span, (TUNING.firstHistory * root) / (values.length - span)) ** 3;
  const isEarly =
    grades.mean >= 1 && (grades.mean < needed || countBursts(split, move) >= TUNING.ordinaryBursts / root);
  const waiting = isEarly ? { move: early?.move ?? move, grade: grades.mean } : null;
  return {
    mean: isEarly ? 3 / 4 : grades.mean,
    spread: grades.spread / needed,
    shape: grades.shape / needed,
    early: waiting,
  };
}
