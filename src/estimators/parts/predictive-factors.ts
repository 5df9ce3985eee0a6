import { logJointOf } from '../../inference/densities.js';
import { resampled } from '../../inference/particles.js';
import { effectiveSampleSize } from '../../inference/weights.js';
import { rowCount, sliceRows } from '../../numerics/columns.js';
import { logMeanExp } from '../../numerics/log-space.js';
import type { Random } from '../../numerics/random.js';
import type { Posterior } from '../estimator.js';
import { finite, likelihoodPath, type Move, pathBetween, pointAt } from '../samplers/path.js';
import { type Ladder, rungAt, temper } from './ladder.js';

/** The draws are resampled and moved when ESS / count falls below this. */
const RESAMPLING_ESS_SHARE = 0.6;
/** A single row that takes ESS / count below this is annealed in. */
const ANNEALING_ESS_SHARE = 0.2;

/** Rows up to `end` are scored by one set of draws, which is then resampled and moved. */
interface Stage {
  readonly end: number;
  /** Only for a row that is annealed in, which has a stage to itself. */
  readonly ladder?: Ladder;
  move?: Move;
}

/**
 * The evidence as a product of predictive factors. The function that is returned takes draws from the posterior of the
 * first `from` rows, and gives each later row's log predictive density. Its first call is a pilot that fixes the
 * stages: where the weights grow uneven or, with `chunkEnd`, where that says.
 */
export function predictiveFactors(
  { form, rows }: Posterior,
  from: number,
  random: Random,
  chunkEnd?: (start: number) => number,
): (draws: readonly Float64Array[]) => Float64Array {
  const length = rowCount(rows);
  const stages: Stage[] = [];

  /** By row from `start` on, each draw's log likelihood of the rows from `start` to that one. */
  function weigh(draws: readonly Float64Array[], start: number, end: number): Float64Array[] {
    // A row's density may depend on the rows before it, so they are scored too.
    const known = sliceRows(rows, 0, end);
    const logDensity = new Float64Array(end);
    const byRow = Array.from({ length: end - start }, () => new Float64Array(draws.length));
    draws.forEach((theta, index) => {
      form.scoreRows(theta, known, { logDensity });
      for (let row = start, total = 0; row < end; row++) byRow[row - start][index] = total += finite(logDensity[row]);
    });
    return byRow;
  }

  function plan(draws: readonly Float64Array[], start: number): Stage {
    if (chunkEnd) return { end: Math.min(chunkEnd(start), length) };
    const shares = weigh(draws, start, Math.min(2 * start + 8, length)).map(
      (each) => effectiveSampleSize(each) / draws.length,
    );
    const uneven = shares.findIndex((share) => share < RESAMPLING_ESS_SHARE);
    if (uneven < 0) return { end: start + shares.length };
    if (shares[uneven] >= ANNEALING_ESS_SHARE) return { end: start + uneven + 1 };
    if (uneven > 0) return { end: start + uneven };
    const [before, after] = [start, start + 1].map((end) => logJointOf(form, sliceRows(rows, 0, end)));
    const path = pathBetween(before, after, form);
    return { end: start + 1, ladder: { path, overlap: RESAMPLING_ESS_SHARE, rungs: [] } };
  }

  return (first) => {
    const terms = new Float64Array(length);
    for (let index = 0, start = from, draws = first; start < length; start = stages[index++].end) {
      const stage = (stages[index] ??= plan(draws, start));
      const { end, ladder } = stage;
      if (ladder) {
        const starts = draws.map((theta) => pointAt(ladder.path, theta));
        const { logRatio, points } = temper(ladder, starts, random);
        [terms[start], draws] = [logRatio, points.map(({ theta }) => theta)];
        continue;
      }
      const byRow = weigh(draws, start, end);
      const totals = byRow.map(logMeanExp);
      totals.forEach((total, row) => (terms[start + row] = total - (totals[row - 1] ?? 0)));
      if (end === length) break;
      const tempered = { path: likelihoodPath(form, sliceRows(rows, 0, end)), temperature: 1 };
      const survivors = resampled(draws, byRow[byRow.length - 1], draws.length, random.uniform());
      const points = survivors.map((theta) => pointAt(tempered.path, theta));
      const move = (stage.move ??= rungAt(tempered, points, random).move);
      draws = points.map((point) => move(move(point, tempered), tempered).theta);
    }
    return terms;
  };
}
