import type { AllocationForm, FiniteAllocation } from '../../models/allocation.js';
import type { Factor, Marginal, ParametricForm } from '../../models/model.js';
import { fromKernel } from '../../models/parts/kernel.js';
import { rowCount } from '../../numerics/columns.js';
import { gammaQuantile } from '../../numerics/distributions.js';
import type { Ellipse } from '../../numerics/ellipse.js';
import { addNumericalDerivatives } from '../../numerics/finite-differences.js';
import { logMeanExp } from '../../numerics/log-space.js';
import type { Random } from '../../numerics/random.js';
import { dot, mean } from '../../numerics/statistics.js';
import { needsParameters, type Result, type Sampled } from '../estimator.js';
import { finite, logJointOf } from '../samplers/path.js';
import { proposalOf } from '../samplers/tune.js';
import type { Trial } from '../trial.js';
import { findMode, fitGaussian } from './fit.js';
import { chainLength, type Chains, parameterChains, seatingChains, seatingCost } from './posterior.js';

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

/** A normalised density close to the posterior, and the log of the ratio of the joint density to it. */
export interface Weighting {
  /** Of one draw from the density. */
  readonly ownRatio: () => number;
  /** Of the draws of a new posterior chain. */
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
export function allocationsOf({ allocation, parametric }: Factor): FiniteAllocation | undefined {
  const conditional = allocation?.conditional;
  return conditional && !parametric?.guess ? { ...allocation, conditional } : undefined;
}

export function labellingCost({ components }: AllocationForm): number {
  return 500 + components * (40 * components + 3 * 2 ** components);
}

/** Geweke's (1999): a normal cut off at an ellipsoid, so that its tails are lighter than any posterior's. */
function truncated(normal: Ellipse): Density {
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
    ownRatio: () => ratio(density.draw(random)),
    posteriorRatios: (count) => new Float64Array(Array.from(chains(count), ratio)),
    length,
  };
}

/** The mean of θ's conditional densities over some posterior allocations and all their labellings. */
function mixtureWeighting({ form, rows }: Sampled, allocation: FiniteAllocation, trial: Trial): Weighting {
  const seatings = seatingChains(allocation, rows, trial);
  const conditionals = Array.from({ length: PILOT_CHAINS }).flatMap(() =>
    Array.from(seatings(CONDITIONALS_PER_CHAIN * SWEEPS_BETWEEN), ({ clusters }, sweep) =>
      sweep % SWEEPS_BETWEEN === 0 ? [allocation.conditional(clusters)] : [],
    ).flat(),
  );
  const cost = conditionals.length * labellingCost(allocation);
  const density: Density = {
    // The ratio is the same under every labelling, so a draw need not be shuffled.
    draw: (random) => conditionals[random.integer(conditionals.length)].draw(random),
    logDensity(theta) {
      trial.spend(cost);
      return logMeanExp(conditionals.map((conditional) => conditional.logDensity(theta)));
    },
  };
  const stride = Math.ceil(cost / (2 * seatingCost(allocation, rows)));
  function* chains(length: number): Iterable<Float64Array> {
    let sweep = 0;
    for (const { clusters } of seatings(length * stride)) {
      if (sweep++ % stride === 0) yield allocation.conditional(clusters).draw(trial.random);
    }
  }
  const length = trial.draws(2 * cost + stride * seatingCost(allocation, rows), 24, 400);
  return weightingOf(density, logJointOf(form, rows), chains, length, trial.random);
}

/** The same problem over the parameters that are left once a conjugate block is integrated out. */
function collapsed(target: Sampled, { kept, cost, logJoint }: Marginal, trial: Trial): Sampled {
  const { form, rows } = target;
  const project = (theta: Float64Array): Float64Array => new Float64Array(kept.map((at) => theta[at]));
  const start = project(form.guess?.(rows) ?? findMode(target, trial.random).mode);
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
    slowDerivatives: true,
    rowCost: cost / rowCount(rows),
  };
  return { ...target, form: trial.metered(reduced) };
}

/**
 * A conjugate block is integrated out if the form has one. `heavy-tailed` is for importance sampling, which leaves a
 * small model whole, and so stays a check on that integral.
 */
export function weightingFor(
  whole: Sampled,
  kind: 'variational' | 'truncated-normal' | 'heavy-tailed',
  trial: Trial,
): Weighting {
  const allocation = allocationsOf(whole.factor);
  if (allocation) return mixtureWeighting(whole, allocation, trial);
  const staysWhole = kind === 'heavy-tailed' && whole.form.dimension <= MOST_LEFT_WHOLE;
  const marginal = staysWhole ? undefined : whole.form.collapse?.(whole.rows);
  const target = marginal ? collapsed(whole, marginal, trial) : whole;
  const fit = fitGaussian(target, trial.random);
  const density = kind === 'heavy-tailed' ? proposalOf(fit) : kind === 'variational' ? fit : truncated(fit);
  let tuned: Chains<Float64Array> | undefined;
  const chains: Chains<Float64Array> = (count) => (tuned ??= parameterChains(target, fit, trial))(count);
  return weightingOf(density, logJointOf(target.form, target.rows), chains, chainLength(target, trial), trial.random);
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
