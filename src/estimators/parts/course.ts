import type { Factor } from '../../models/model.js';
import type { Ellipse } from '../../numerics/ellipse.js';
import { logMeanExp } from '../../numerics/log-space.js';
import { argMax, mean } from '../../numerics/statistics.js';
import { needsOneMode, needsParameters, type Result, type Sampled } from '../estimator.js';
import { finite, logJointOf, type Path, pathBetween } from '../samplers/path.js';
import type { Trial } from '../trial.js';
import { stepsFor } from './chains.js';
import { fitGaussian } from './fit.js';
import { pilot } from './ladder.js';
import { thinWeights } from './thin-weights.js';

const STEPS_FROM_FIT = 24;
/** Moves without a Metropolis test mix slowly, so they need far more steps than AIS. */
const VARIANCE_SHARE = 0.1;
const TRIAL_CHAINS = 16;

/** The way from a normalised density to the posterior, for chains that follow gradients and are never rejected. */
export interface Course {
  readonly path: Path;
  readonly steps: readonly { readonly temperature: number; readonly shape: Ellipse }[];
  readonly draw: () => Float64Array;
}

export function needsCourse(factor: Factor, { options }: Pick<Trial, 'options'>): string | null {
  return options.start === 'fitted' ? needsOneMode(factor) : needsParameters(factor);
}

function isFromPrior(factor: Factor, { options }: Pick<Trial, 'options'>): boolean {
  return options.start === 'prior' || needsOneMode(factor) !== null;
}

function courseFor(target: Sampled, { options, random }: Trial): Course {
  const { form, rows, factor } = target;
  if (isFromPrior(factor, { options })) {
    const ladder = pilot(target, 0.6, random);
    return { path: ladder.path, steps: stepsFor(ladder, VARIANCE_SHARE), draw: () => form.samplePrior(random) };
  }
  const shape = fitGaussian(target, random);
  return {
    path: pathBetween(shape.logDensity, logJointOf(form, rows), form),
    steps: Array.from({ length: STEPS_FROM_FIT }, (_, step) => ({ temperature: (step + 1) / STEPS_FROM_FIT, shape })),
    draw: () => shape.draw(random),
  };
}

/**
 * `travel` takes θ along the course. It returns where it ends, and the log of the backward over the forward density.
 * From the prior, where one shape may fit badly, it is given whichever of the `strides` has the highest mean log weight.
 */
export function followCourse(
  target: Sampled,
  trial: Trial,
  travel: (course: Course, theta: Float64Array, stride: number) => [end: Float64Array, logRatio: number],
  strides: readonly number[] = [1],
): Result {
  const course = courseFor(target, trial);
  const logJoint = logJointOf(target.form, target.rows);
  const logWeights = (length: number, stride: number): number[] =>
    Array.from({ length }, () => {
      const theta = course.draw();
      const [end, logRatio] = travel(course, theta, stride);
      return finite(logJoint(end) - course.path.start(theta) + logRatio);
    });
  const isTried = strides.length > 1 && isFromPrior(target.factor, trial);
  const stride = strides[isTried ? argMax(strides.map((each) => mean(logWeights(TRIAL_CHAINS, each)))) : 0];
  const chains = Math.ceil(400 / course.steps.length);
  const runs: number[][] = [];
  const result = trial.replicate(() => [logMeanExp(runs[runs.push(logWeights(chains, stride)) - 1])]);
  return { ...result, warnings: thinWeights(runs.flat()) };
}
