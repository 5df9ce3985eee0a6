import type { Factor } from '../../models/model.js';
import { logMeanExp } from '../../numerics/log-space.js';
import type { Proposal } from '../../numerics/proposal.js';
import { argMax, mean } from '../../numerics/statistics.js';
import { needsOneMode, needsParameters, type Posterior, type Result } from '../estimator.js';
import type { Runner } from '../runner.js';
import { finite, logJointOf, type Path, pathBetween } from '../samplers/path.js';
import { stepsFor } from './chains.js';
import { fitGaussian } from './fit.js';
import { pilot } from './ladder.js';
import { lowEssWarnings } from './low-ess.js';

const STEPS_FROM_FIT = 24;
/** Moves without a Metropolis test mix slowly, so they need far more steps than AIS. */
const VARIANCE_SHARE = 0.1;
const PILOT_CHAINS = 16;

/** An annealing schedule from a normalised density to the posterior, for gradient moves with no Metropolis test. */
export interface Schedule {
  readonly path: Path;
  readonly steps: readonly { readonly temperature: number; readonly fit: Proposal }[];
  readonly draw: () => Float64Array;
}

export function needsStartingDensity(factor: Factor, { options }: Pick<Runner, 'options'>): string | null {
  return options.start === 'fitted' ? needsOneMode(factor) : needsParameters(factor);
}

function isFromPrior(factor: Factor, { options }: Pick<Runner, 'options'>): boolean {
  return options.start === 'prior' || needsOneMode(factor) !== null;
}

function scheduleFor(target: Posterior, { options, random }: Runner): Schedule {
  const { form, rows, factor } = target;
  if (isFromPrior(factor, { options })) {
    const ladder = pilot(target, 0.6, random);
    return { path: ladder.path, steps: stepsFor(ladder, VARIANCE_SHARE), draw: () => form.samplePrior(random) };
  }
  const fit = fitGaussian(target, random);
  return {
    path: pathBetween(fit.logDensity, logJointOf(form, rows), form),
    steps: Array.from({ length: STEPS_FROM_FIT }, (_, step) => ({ temperature: (step + 1) / STEPS_FROM_FIT, fit })),
    draw: () => fit.draw(random),
  };
}

/**
 * `runChain` takes θ through the schedule. It returns the end point, and the log of the backward over the forward
 * density. From the prior, where a Gaussian may fit badly, a pilot picks the step size with the best mean log weight.
 */
export function annealUnadjusted(
  target: Posterior,
  runner: Runner,
  runChain: (schedule: Schedule, theta: Float64Array, stepSize: number) => [end: Float64Array, logRatio: number],
  stepSizes: readonly number[] = [1],
): Result {
  const schedule = scheduleFor(target, runner);
  const logJoint = logJointOf(target.form, target.rows);
  const logWeights = (length: number, stepSize: number): number[] =>
    Array.from({ length }, () => {
      const theta = schedule.draw();
      const [end, logRatio] = runChain(schedule, theta, stepSize);
      return finite(logJoint(end) - schedule.path.start(theta) + logRatio);
    });
  const isTried = stepSizes.length > 1 && isFromPrior(target.factor, runner);
  const stepSize = stepSizes[isTried ? argMax(stepSizes.map((each) => mean(logWeights(PILOT_CHAINS, each)))) : 0];
  const chains = Math.ceil(400 / schedule.steps.length);
  const runs: number[][] = [];
  const result = runner.replicate(() => [logMeanExp(runs[runs.push(logWeights(chains, stepSize)) - 1])]);
  return { ...result, warnings: lowEssWarnings(runs.flat()) };
}
