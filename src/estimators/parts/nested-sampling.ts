import { resampled } from '../../inference/particles.js';
import { logSumExp } from '../../numerics/log-space.js';
import type { Random } from '../../numerics/random.js';
import type { Posterior } from '../estimator.js';
import { passCost } from '../runner.js';
import { likelihoodPath, type Move, type Point } from '../samplers/path.js';
import { pilotSize, priorPoints, rungAt } from './ladder.js';

/** The share of the live points that is replaced at once. */
const REPLACED = 0.2;
/** A replacement starts as a copy of a live point, and takes this many moves to decorrelate from it. */
const MOVES = 2;
/** It stops when the live points could add no more than this share of the evidence. */
const LOG_REMAINDER = Math.log(0.01);
const MOST_ROUNDS = 20_000;
const ROUNDS_PER_TUNING = 4;

export interface Nested {
  readonly logEvidence: number;
  /** Equally weighted, from the posterior. */
  readonly draws: (count: number) => Float64Array[];
}

/**
 * Skilling's (2006) nested sampling. A pilot run tunes a move for each likelihood threshold, and the function that is
 * returned makes independent runs with them. Shrinking the volume by 1 − 1/live a point leaves the evidence unbiased.
 */
export function nestedSampler({ form, rows }: Posterior, random: Random): (live: number) => Nested {
  const path = likelihoodPath(form, rows);
  const moves: { threshold: number; move: Move }[] = [];

  function run(count: number, isPilot: boolean): Nested {
    let live = priorPoints(form, path, count, random);
    const [dead, logWeights]: [Point[], number[]] = [[], []];
    let [logVolume, logEvidence] = [0, -Infinity];
    const retire = (points: readonly Point[]): void => {
      const weights = points.map((point, index) => {
        dead.push(point);
        const logWeight = logVolume - Math.log(count - index) + point.increment;
        logVolume += Math.log1p(-1 / (count - index));
        return logWeight;
      });
      logWeights.push(...weights);
      logEvidence = logSumExp([logEvidence, ...weights]);
    };
    for (let round = 0; ; round++) {
      live.sort((a, b) => a.increment - b.increment);
      const threshold = live[Math.ceil(REPLACED * count) - 1].increment;
      // Points on a plateau go together.
      const survivors = live.filter(({ increment }) => increment > threshold);
      const remainder = logVolume + live[count - 1].increment - logEvidence;
      if (survivors.length === 0 || remainder < LOG_REMAINDER || round === MOST_ROUNDS) break;
      retire(live.slice(0, count - survivors.length));
      const tempered = { path, temperature: 0, threshold };
      if (isPilot && round % ROUNDS_PER_TUNING === 0)
        moves.push({ threshold, move: rungAt(tempered, survivors, random).move });
      const move = (moves.findLast((each) => each.threshold <= threshold) ?? moves.at(0))?.move;
      const fresh = Array.from({ length: count - survivors.length }, () => {
        let point = survivors[random.integer(survivors.length)];
        for (let step = 0; move && step < MOVES; step++) point = move(point, tempered);
        return point;
      });
      live = [...survivors, ...fresh];
    }
    retire(live);
    return {
      logEvidence,
      draws: (wanted) => resampled(dead, logWeights, wanted, random.uniform()).map(({ theta }) => theta),
    };
  }

  run(pilotSize(form.dimension, passCost(form, rows)), true);
  return (live) => run(live, false);
}
