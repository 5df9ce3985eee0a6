import { resampled } from '../../inference/particles.js';
import { nextTemperatureStep } from '../../inference/weights.js';
import type { ParametricForm } from '../../models/model.js';
import { logMeanExp } from '../../numerics/log-space.js';
import { Proposal } from '../../numerics/proposal.js';
import type { Random } from '../../numerics/random.js';
import { clamp } from '../../numerics/statistics.js';
import type { Posterior } from '../estimator.js';
import { passCost } from '../runner.js';
import { likelihoodPath, type Move, type Path, type Point, pointAt, type Tempered } from '../samplers/path.js';
import { tune } from '../samplers/tune.js';

const MOST_RUNGS = 400;
const PILOT_WORK = 2e7;

/** A tempered density, with a Gaussian fitted to it and a move tuned for it. */
export interface Rung extends Tempered {
  readonly fit: Proposal;
  readonly move: Move;
}

/**
 * A ladder of temperatures up to 1, with a move for each. A pilot run chooses them adaptively, and its evidence is
 * discarded. Later runs keep them fixed, which makes their evidences unbiased and independent.
 */
export interface Ladder {
  readonly path: Path;
  /** The target ESS, as a share of the particles, from one rung to the next. */
  readonly overlap: number;
  readonly rungs: Rung[];
}

/** Enough particles to fit a covariance, and more where a pass over the rows is cheap. */
export function pilotSize(dimension: number, cost = 0): number {
  return Math.round(clamp(25 * dimension, clamp(PILOT_WORK / cost, 80, 400), 1500));
}

export function priorPoints(form: ParametricForm, path: Path, count: number, random: Random): Point[] {
  return Array.from({ length: count }, () => pointAt(path, form.samplePrior(random)));
}

export function incrementsOf(points: readonly Point[]): Float64Array {
  return new Float64Array(points.map(({ increment }) => increment));
}

export function rungAt(tempered: Tempered, points: readonly Point[], random: Random): Rung {
  const fit = Proposal.ofPoints(points.map(({ theta }) => theta));
  return { ...tempered, fit, move: tune(tempered, fit, points, random) };
}

/** For runs whose evidence is used. Resampling copies a particle that failed to move, which inflates the variance. */
export const MOVES_PER_RUNG = 3;

/** Tempered SMC from temperature 0 to 1: reweight, resample, move. `visit` sees the increments after each move. */
export function temper(
  { path, overlap, rungs }: Ladder,
  start: readonly Point[],
  random: Random,
  moves = 1,
  visit?: (rung: number, increments: Float64Array) => void,
): { logRatio: number; points: readonly Point[] } {
  let [points, logRatio] = [start, 0];
  for (let index = 0, temperature = 0; temperature !== 1; index++) {
    const increments = incrementsOf(points);
    const room = 1 - temperature;
    const planned = (): number =>
      index < MOST_RUNGS ? nextTemperatureStep(increments, room, overlap * points.length) : room;
    const step = rungs[index] ? rungs[index].temperature - temperature : planned();
    temperature = rungs[index]?.temperature ?? (step === room ? 1 : temperature + step);
    const logWeights = increments.map((increment) => step * increment);
    logRatio += logMeanExp(logWeights);
    points = resampled(points, logWeights, points.length, random.uniform());
    const rung = (rungs[index] ??= rungAt({ path, temperature }, points, random));
    for (let count = 0; count < moves; count++) {
      points = points.map((point) => rung.move(point, rung));
      visit?.(index, incrementsOf(points));
    }
  }
  return { logRatio, points };
}

/** A ladder from the prior to the posterior, and the posterior draws that came of choosing it. */
export function pilot(
  { form, rows }: Posterior,
  overlap: number,
  random: Random,
): Ladder & { points: readonly Point[] } {
  const ladder = { path: likelihoodPath(form, rows), overlap, rungs: [] };
  const start = priorPoints(form, ladder.path, pilotSize(form.dimension, passCost(form, rows)), random);
  const { points } = temper(ladder, start, random);
  return { ...ladder, points };
}

/** The thermodynamic length: the sum over the steps of the standard deviation of the log weights. */
export function lengthOf({ overlap, rungs }: Ladder): number {
  return rungs.length * Math.sqrt(-Math.log(overlap));
}

/** About `count` rungs, by cutting each step into equal parts. */
export function refined({ rungs }: Ladder, count: number): Rung[] {
  const parts = Math.ceil(count / rungs.length);
  return rungs.flatMap((rung, index) => {
    const gap = rung.temperature - (rungs[index - 1]?.temperature ?? 0);
    return Array.from({ length: parts }, (_, part) => ({
      ...(index > 0 && 2 * (part + 1) <= parts ? rungs[index - 1] : rung),
      temperature: rung.temperature - (gap * (parts - 1 - part)) / parts,
    }));
  });
}
