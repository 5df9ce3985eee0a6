import type { Random } from '../numerics/random.js';
import { mean, variance } from '../numerics/statistics.js';
import type { Entrant, Part } from './entrants.js';
import { type Result, sampled } from './estimator.js';
import { annealChain, stepsFor } from './parts/chains.js';
import { pilot, priorPoints } from './parts/ladder.js';
import { pointAt } from './samplers/path.js';
import { isCompanion } from './suitability.js';
import type { Trial } from './trial.js';

const VARIANCE_SHARE = 0.25;

/** A part whose responses were drawn from its own model, at `theta`. */
export interface Simulated extends Part {
  readonly theta: Float64Array;
}

/** The model on responses that it drew itself, from its prior, at the stretch's inputs. Null if it cannot draw them. */
export function simulate(entrant: Entrant, random: Random): [Entrant, Simulated[]] | null {
  const parts: Simulated[] = [];
  for (const part of entrant.parts.sgais.filter((each) => !isCompanion(each))) {
    const form = part.factor.parametric;
    const theta = form?.samplePrior(random);
    const responses = theta && form?.simulate?.(theta, part.rows, random);
    if (!responses) return null;
    parts.push({ ...part, theta, rows: [...responses, ...part.rows.slice(responses.length)] });
  }
  const units = new Float64Array(entrant.units.length);
  return parts.length > 0 ? [{ ...entrant, parts: { exact: parts, sgais: parts }, units, givenRows: 0 }, parts] : null;
}

/**
 * Bidirectional Monte Carlo (Grosse, Ghahramani and Adams, 2015). Annealing from the prior is low on average. The θ that
 * made the data is an exact draw from their posterior, and annealing back from it is high on average.
 */
export function bounds(part: Simulated, trial: Trial): [lower: Result, upper: Result] {
  const target = sampled(part, trial);
  const ladder = pilot(target, 0.6, trial.random);
  const { path } = ladder;
  const forwards = stepsFor(ladder, VARIANCE_SHARE);
  const backwards = [...forwards.slice(0, -1).reverse(), { temperature: 0, move: forwards[0].move }];
  const { figures } = trial.replicate(() => [
    annealChain(path, forwards, priorPoints(target.form, path, 1, trial.random)[0]),
    -annealChain(path, backwards, pointAt(path, part.theta), 1),
  ]);
  return [meanOf(figures[0]), meanOf(figures[1])];
}

/** Jensen's inequality makes a bound of the mean log weight, and not of the log of the mean. */
function meanOf(logWeights: Float64Array): Result {
  return { logEvidence: mean(logWeights), variance: variance(logWeights) / logWeights.length };
}
