import { logJointOf } from '../../inference/densities.js';
import type { AllocationForm, FiniteAllocation } from '../../models/allocation.js';
import type { Factor, Marginal, ParametricForm } from '../../models/model.js';
import { fromKernel } from '../../models/parts/kernel.js';
import { rowCount } from '../../numerics/columns.js';
import { gammaQuantile } from '../../numerics/distributions.js';
import { addNumericalDerivatives } from '../../numerics/finite-differences.js';
import { logMeanExp } from '../../numerics/log-space.js';
import type { Proposal } from '../../numerics/proposal.js';
import type { Random } from '../../numerics/random.js';
import { dot, mean } from '../../numerics/statistics.js';
import { needsParameters, type Posterior, type Result } from '../estimator.js';
import type { Runner } from '../runner.js';
import { finite } from '../samplers/path.js';
import { heavyTailed } from '../samplers/tune.js';
import { findMode, fitGaussian } from './fit.js';
import { chainLength, type Chains, parameterChains, partitionChains, sweepCost } from './posterior.js';

/** Summing over labellings doubles in cost with each component. */
const MOST_COMPONENTS = 8;
const MOST_LEFT_WHOLE = 24;
const PILOT_CHAINS = 12;
const CONDITIONALS_PER_CHAIN = 12;
const SWEEPS_BETWEEN = 6;
/** The share of a normal that its truncation keeps. */
const KEPT = 0.9;

interface Density {
  draw(random: Random): Float64Array;
  logDensity(theta: Float64Array): number;
}

/** A weighting density q close to the posterior, seen through the log ratios log p(θ, rows) − log q(θ). */
export interface Weighting {
  /** The log ratio at one draw from q. */
  readonly proposalRatio: () => number;
  /** The log ratios along a new posterior chain. */
  readonly posteriorRatios: (length: number) => Float64Array;
  /** The length of chain that the budget suits. */
  readonly length: number;
}

export function needsWeighting(factor: Factor): string | null {
  const blocks = factor.parametric?.interchangeableBlocks ?? 1;
  const isLarge = blocks > MOST_COMPONENTS;
  return needsParameters(factor) ?? (isLarge ? `${blocks} components have too many labellings to sum over` : null);
}

/** The allocations of a mixture that has more than one mode. */
export function finiteAllocationOf({ allocation, parametric }: Factor): FiniteAllocation | undefined {
  const conditional = allocation?.conditional;
  return conditional && !parametric?.guess ? { ...allocation, conditional } : undefined;
}

export function labellingCost({ components }: AllocationForm): number {
  return 500 + components * (40 * components + 3 * 2 ** components);
}

/** Geweke's (1999): a normal cut off at an ellipsoid, so that its tails are lighter than any posterior's. */
function truncated(normal: Proposal): Density {
  const limit = 2 * gammaQuantile(KEPT, normal.dimension / 2);
  const isInside = (theta: Float64Array): boolean => dot(normal.whiten(theta), normal.whiten(theta)) < limit;
  return {
    draw(random) {
      for (;;) {
        const theta = normal.draw(random);
        if (isInside(theta)) return theta;
      }
    },
    logDensity: (theta) => (isInside(theta) ? normal.logDensity(theta) - Math.log(KEPT) : -Infinity),
  };
}

function weightingOf(
  density: Density,
  logJoint: (theta: Float64Array) => number,
  chains: Chains<Float64Array>,
  length: number,
  random: Random,
): Weighting {
  const ratio = (theta: Float64Array): number => finite(logJoint(theta)) - density.logDensity(theta);
  return {
    proposalRatio: () => ratio(density.draw(random)),
    posteriorRatios: (count) => new Float64Array(Array.from(chains(count), ratio)),
    length,
  };
}

/** The mean of θ's conditional densities over some posterior allocations and all their labellings. */
function mixtureWeighting({ form, rows }: Posterior, allocation: FiniteAllocation, runner: Runner): Weighting {
  const partitions = partitionChains(allocation, rows, runner);
  const conditionals = Array.from({ length: PILOT_CHAINS }).flatMap(() =>
    Array.from(partitions(CONDITIONALS_PER_CHAIN * SWEEPS_BETWEEN), ({ clusters }, sweep) =>
      sweep % SWEEPS_BETWEEN === 0 ? [allocation.conditional(clusters)] : [],
    ).flat(),
  );
  const cost = conditionals.length * labellingCost(allocation);
  const density: Density = {
    // The ratio is the same under every labelling, so a draw need not be shuffled.
    draw: (random) => conditionals[random.integer(conditionals.length)].draw(random),
    logDensity(theta) {
      runner.spend(cost);
      return logMeanExp(conditionals.map((conditional) => conditional.logDensity(theta)));
    },
  };
  const stride = Math.ceil(cost / (2 * sweepCost(allocation, rows)));
  function* chains(length: number): Iterable<Float64Array> {
    let sweep = 0;
    for (const { clusters } of partitions(length * stride)) {
      if (sweep++ % stride === 0) yield allocation.conditional(clusters).draw(runner.random);
    }
  }
  const length = runner.draws(2 * cost + stride * sweepCost(allocation, rows), 24, 400);
  return weightingOf(density, logJointOf(form, rows), chains, length, runner.random);
}

/** The same problem over the parameters that are left once a conjugate block is integrated out. */
function collapsed(target: Posterior, { kept, cost, logJoint }: Marginal, runner: Runner): Posterior {
  const { form, rows } = target;
  const project = (theta: Float64Array): Float64Array => new Float64Array(kept.map((at) => theta[at]));
  const start = project(form.guess?.(rows) ?? findMode(target, runner.random).mode);
  const reduced: ParametricForm = {
    ...fromKernel(kept.length, (theta, _, into) => {
      if (into) addNumericalDerivatives(logJoint, theta, rowCount(rows), into);
      return logJoint(theta);
    }),
    // The prior is part of the joint density. Only a mode and chains about it are asked of this form.
    logPrior: () => 0,
    samplePrior: (random) => project(form.samplePrior(random)),
    guess: () => start,
    report: () => [],
    forecast: () => [],
    numericalDerivatives: true,
    rowCost: cost / rowCount(rows),
  };
  return { ...target, form: runner.metered(reduced) };
}

/**
 * A conjugate block is integrated out if the form has one. `heavy-tailed` is for importance sampling, which leaves a
 * small model whole, and so stays a check on that integral.
 */
export function weightingFor(
  whole: Posterior,
  kind: 'variational' | 'truncated-normal' | 'heavy-tailed',
  runner: Runner,
): Weighting {
  const allocation = finiteAllocationOf(whole.factor);
  if (allocation) return mixtureWeighting(whole, allocation, runner);
  const staysWhole = kind === 'heavy-tailed' && whole.form.dimension <= MOST_LEFT_WHOLE;
  const marginal = staysWhole ? undefined : whole.form.collapse?.(whole.rows);
  const target = marginal ? collapsed(whole, marginal, runner) : whole;
  const fit = fitGaussian(target, runner.random);
  const density = kind === 'heavy-tailed' ? heavyTailed(fit) : kind === 'variational' ? fit : truncated(fit);
  let tuned: Chains<Float64Array> | undefined;
  const chains: Chains<Float64Array> = (count) => (tuned ??= parameterChains(target, fit, runner))(count);
  return weightingOf(density, logJointOf(target.form, target.rows), chains, chainLength(target, runner), runner.random);
}

/** Adds Jensen's bounds to an estimate: the mean log ratios under the proposal (below) and the posterior (above). */
export function withBounds({ logEvidence, variance }: Result, proposal: Float64Array, posterior: Float64Array): Result {
  const [lowerBound, upperBound] = [mean(proposal), mean(posterior)];
  if (!Number.isFinite(upperBound)) return { logEvidence, variance, alternatives: {} };
  const slack = 0.05 + 4 * Math.sqrt(variance);
  const isOutside = logEvidence < lowerBound - slack || logEvidence > upperBound + slack;
  const warnings = isOutside ? ['the estimate lies outside its variational bounds'] : [];
  return { logEvidence, variance, alternatives: { lowerBound, upperBound }, warnings };
}
