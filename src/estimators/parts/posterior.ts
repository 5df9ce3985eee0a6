import { gibbsSweep } from '../../inference/allocations/gibbs.js';
import { everyRow, type Partition } from '../../inference/allocations/partition.js';
import { assignAll } from '../../inference/allocations/sequential.js';
import { resampled } from '../../inference/particles.js';
import type { AllocationForm } from '../../models/allocation.js';
import { type Columns, rowCount } from '../../numerics/columns.js';
import type { Proposal } from '../../numerics/proposal.js';
import type { Posterior } from '../estimator.js';
import { passCost, type Runner } from '../runner.js';
import { likelihoodPath, type Move, type Point, pointAt } from '../samplers/path.js';
import { heavyTailed, tune } from '../samplers/tune.js';

/** A chain starts from one of this many draws, chosen by weight, so a short burn-in is enough. */
const INITIAL_DRAWS = 24;
const BURN_IN_SHARE = 0.1;
const TYPICAL_CLUSTERS = 8;

/** Each call runs a new chain. */
export type Chains<Draw> = (length: number) => Iterable<Draw>;

/** The cost of one Gibbs sweep over the rows, in rough nanoseconds. */
export function sweepCost({ components }: AllocationForm, rows: Columns): number {
  return rowCount(rows) * (100 + 90 * Math.min(components, TYPICAL_CLUSTERS) * rows.length);
}

/** Collapsed Gibbs chains. Each partition is valid only until the next is drawn. */
export function partitionChains(form: AllocationForm, rows: Columns, runner: Runner): Chains<Partition> {
  return function* (length) {
    const { partitions } = assignAll(form, rows, INITIAL_DRAWS, runner.random);
    let partition = partitions[runner.random.integer(INITIAL_DRAWS)];
    const visited = everyRow(rows);
    runner.spend(INITIAL_DRAWS * sweepCost(form, rows));
    for (let sweep = -Math.ceil(BURN_IN_SHARE * length); sweep < length; sweep++) {
      partition = gibbsSweep(form, partition, rows, visited, runner.random);
      runner.spend(sweepCost(form, rows));
      if (sweep >= 0) yield partition;
    }
  };
}

/** Chains of θ about one mode: by Gibbs sweeps where the form has them, and otherwise by a tuned move. */
export function parameterChains({ form, rows }: Posterior, fit: Proposal, { random }: Runner): Chains<Float64Array> {
  const tempered = { path: likelihoodPath(form, rows), temperature: 1 };
  const proposal = heavyTailed(fit);
  const starts = (count: number): Point[] => {
    const points = Array.from({ length: INITIAL_DRAWS }, () => pointAt(tempered.path, proposal.draw(random)));
    const logWeights = points.map(({ theta, start, increment }) => start + increment - proposal.logDensity(theta));
    return resampled(points, logWeights, count, random.uniform());
  };
  const { sweep } = form;
  const move: Move = sweep
    ? ({ theta }) => ({ theta: sweep(theta, rows, random), start: NaN, increment: NaN })
    : tune(tempered, fit, starts(INITIAL_DRAWS), random);
  return function* (length) {
    let [point] = starts(1);
    for (let step = -Math.ceil(BURN_IN_SHARE * length); step < length; step++) {
      point = move(point, tempered);
      if (step >= 0) yield point.theta;
    }
  };
}

export function chainLength({ form, rows }: Posterior, runner: Runner): number {
  return runner.draws(4 * passCost(form, rows), 24, 400);
}
