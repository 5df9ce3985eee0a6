import { reseat } from '../../inference/allocations/gibbs.js';
import { everyRow, type Seating } from '../../inference/allocations/seating.js';
import { seatAll } from '../../inference/allocations/sequential.js';
import type { AllocationForm } from '../../models/allocation.js';
import { type Columns, rowCount } from '../../numerics/columns.js';
import type { Ellipse } from '../../numerics/ellipse.js';
import type { Sampled } from '../estimator.js';
import { likelihoodPath, type Move, type Point, pointAt } from '../samplers/path.js';
import { proposalOf, tune } from '../samplers/tune.js';
import { passCost, type Trial } from '../trial.js';
import { resampled } from './ladder.js';

/** A chain starts from one of this many draws, chosen by weight, so a short burn-in is enough. */
const CANDIDATES = 24;
const BURN_IN_SHARE = 0.1;
const TYPICAL_CLUSTERS = 8;

/** Each call runs a new chain. */
export type Chains<Draw> = (length: number) => Iterable<Draw>;

/** The work of giving every row a cluster. */
export function seatingCost({ components }: AllocationForm, rows: Columns): number {
  return rowCount(rows) * (100 + 90 * Math.min(components, TYPICAL_CLUSTERS) * rows.length);
}

/** Collapsed Gibbs chains. A seating is good until the next is asked for. */
export function seatingChains(form: AllocationForm, rows: Columns, trial: Trial): Chains<Seating> {
  return function* (length) {
    let seating = seatAll(form, rows, CANDIDATES, trial.random).seatings[trial.random.integer(CANDIDATES)];
    const visited = everyRow(rows);
    trial.spend(CANDIDATES * seatingCost(form, rows));
    for (let sweep = -Math.ceil(BURN_IN_SHARE * length); sweep < length; sweep++) {
      seating = reseat(form, seating, rows, visited, trial.random);
      trial.spend(seatingCost(form, rows));
      if (sweep >= 0) yield seating;
    }
  };
}

/** Chains of θ about one mode: by Gibbs sweeps where the form has them, and otherwise by a tuned move. */
export function parameterChains({ form, rows }: Sampled, fit: Ellipse, { random }: Trial): Chains<Float64Array> {
  const level = { path: likelihoodPath(form, rows), temperature: 1 };
  const proposal = proposalOf(fit);
  const starts = (count: number): Point[] => {
    const points = Array.from({ length: CANDIDATES }, () => pointAt(level.path, proposal.draw(random)));
    const logWeights = points.map(({ theta, start, increment }) => start + increment - proposal.logDensity(theta));
    return resampled(points, new Float64Array(logWeights), count, random);
  };
  const { sweep } = form;
  const move: Move = sweep
    ? ({ theta }) => ({ theta: sweep(theta, rows, random), start: NaN, increment: NaN })
    : tune(level, fit, starts(CANDIDATES), random);
  return function* (length) {
    let [point] = starts(1);
    for (let step = -Math.ceil(BURN_IN_SHARE * length); step < length; step++) {
      point = move(point, level);
      if (step >= 0) yield point.theta;
    }
  };
}

export function chainLength({ form, rows }: Sampled, trial: Trial): number {
  return trial.draws(4 * passCost(form, rows), 24, 400);
}
