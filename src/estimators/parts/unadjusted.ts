import { logJointOf } from '../../inference/densities.js';
import type { Factor } from '../../models/model.js';
import { argMax, mean } from '../../numerics/statistics.js';
import { needsOneMode, needsParameters, type Posterior, type Result } from '../estimator.js';
import type { Runner, RunnerOptions } from '../runner.js';
import { finite, gradientAt, pathBetween } from '../samplers/path.js';
import { stepsFor } from './chains.js';
import { fitGaussian } from './fit.js';
import { meanWeight } from './importance-sampling.js';
import { pilot, type Rung } from './ladder.js';

const STEPS_FROM_FIT = 24;
/** Moves without a Metropolis test mix slowly, so they need far more steps than AIS. */
const VARIANCE_SHARE = 0.1;
const PILOT_CHAINS = 16;

/** A rung for gradient moves with no Metropolis test. */
export type UnadjustedRung = Omit<Rung, 'move'>;

/** The gradient of a rung's log density, in the coordinates in which its fit is a standard normal. */
export function forceAt(rung: UnadjustedRung, theta: Float64Array): Float64Array {
  return rung.fit.whitenGradient(gradientAt(rung, theta).gradient);
}

export function needsStartingDensity(factor: Factor, { start }: RunnerOptions): string | null {
  return start === 'fitted' ? needsOneMode(factor) : needsParameters(factor);
}

function isFromPrior(factor: Factor, { start }: RunnerOptions): boolean {
  return start === 'prior' || needsOneMode(factor) !== null;
}

/** The rungs from a normalised density to the posterior, and a way to draw from that density. */
function scheduleFor(target: Posterior, { options, random }: Runner): [UnadjustedRung[], () => Float64Array] {
  const { form, rows, factor } = target;
  if (isFromPrior(factor, options)) {
    return [stepsFor(pilot(target, 0.6, random), VARIANCE_SHARE), () => form.samplePrior(random)];
  }
  const fit = fitGaussian(target, random);
  const path = pathBetween(fit.logDensity, logJointOf(form, rows), form);
  const temperatures = Array.from({ length: STEPS_FROM_FIT }, (_, step) => (step + 1) / STEPS_FROM_FIT);
  return [temperatures.map((temperature) => ({ path, temperature, fit })), () => fit.draw(random)];
}

/**
 * `runChain` takes θ through the rungs. It returns the end point, and the log of the backward over the forward
 * density. From the prior, where a Gaussian may fit badly, a pilot picks the step size with the best mean log weight.
 */
export function annealUnadjusted(
  target: Posterior,
  runner: Runner,
  runChain: (rungs: UnadjustedRung[], theta: Float64Array, stepSize: number) => [end: Float64Array, logRatio: number],
  stepSizes: readonly number[] = [1],
): Result {
  const [rungs, draw] = scheduleFor(target, runner);
  const logJoint = logJointOf(target.form, target.rows);
  const logWeights = (length: number, stepSize: number): number[] =>
    Array.from({ length }, () => {
      const theta = draw();
      const [end, logRatio] = runChain(rungs, theta, stepSize);
      return finite(logJoint(end) - rungs[0].path.start(theta) + logRatio);
    });
  const isTried = stepSizes.length > 1 && isFromPrior(target.factor, runner.options);
  const stepSize = stepSizes[isTried ? argMax(stepSizes.map((each) => mean(logWeights(PILOT_CHAINS, each)))) : 0];
  return meanWeight(runner, () => logWeights(Math.ceil(400 / rungs.length), stepSize));
}
