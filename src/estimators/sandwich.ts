import type { Random } from '../numerics/random.js';
import { mean, variance } from '../numerics/statistics.js';
import type { Candidate, Part } from './candidates.js';
import { posteriorOf, type Result } from './estimator.js';
import { annealChain, stepsFor } from './parts/chains.js';
import { pilot, priorPoints } from './parts/ladder.js';
import type { Runner } from './runner.js';
import { pointAt } from './samplers/path.js';
import { isExactOnly } from './suitability.js';

const VARIANCE_SHARE = 0.25;

/** A part whose responses were drawn from its own model, at `theta`. */
export interface Simulated extends Part {
  readonly theta: Float64Array;
}

/** The model on responses simulated from its prior, at the data set's inputs. Null if it cannot simulate. */
export function simulate(candidate: Candidate, random: Random): [Candidate, Simulated[]] | null {
  const parts: Simulated[] = [];
  for (const part of candidate.parts.sgais.filter((each) => !isExactOnly(each))) {
    const form = part.factor.parametric;
    const theta = form?.samplePrior(random);
    const responses = theta && form?.simulate?.(theta, part.rows, random);
    if (!responses) return null;
    parts.push({ ...part, theta, rows: [...responses, ...part.rows.slice(responses.length)] });
  }
  const logJacobians = new Float64Array(candidate.logJacobians.length);
  return parts.length > 0
    ? [{ ...candidate, parts: { exact: parts, sgais: parts }, logJacobians, conditioningRows: 0 }, parts]
    : null;
}

/**
 * Bidirectional Monte Carlo (Grosse, Ghahramani and Adams, 2015). Annealing from the prior is low on average. The θ that
 * made the data is an exact draw from their posterior, and annealing back from it is high on average.
 */
export function bounds(part: Simulated, runner: Runner): [lower: Result, upper: Result] {
  const target = posteriorOf(part, runner);
  const ladder = pilot(target, 0.6, runner.random);
  const { path } = ladder;
  const forwards = stepsFor(ladder, VARIANCE_SHARE);
  const backwards = [...forwards.slice(0, -1).reverse(), { ...forwards[0], temperature: 0 }];
  const { figures } = runner.replicate(() => [
    annealChain(forwards, priorPoints(target.form, path, 1, runner.random)[0]),
    -annealChain(backwards, pointAt(path, part.theta), 1),
  ]);
  return [meanOf(figures[0]), meanOf(figures[1])];
}

/** Jensen's inequality makes a bound of the mean log weight, and not of the log of the mean. */
function meanOf(logWeights: Float64Array): Result {
  return { logEvidence: mean(logWeights), variance: variance(logWeights) / logWeights.length };
}
