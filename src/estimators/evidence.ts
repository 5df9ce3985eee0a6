import { rowCount } from '../numerics/columns.js';
import { sum } from '../numerics/statistics.js';
import { type Entrant, firstRows, type Part } from './entrants.js';
import { type Estimator, type Result, sampled } from './estimator.js';
import { exact } from './methods/exact.js';
import { neti } from './methods/neti.js';
import { isCompanion, partsFor } from './suitability.js';
import type { Trial } from './trial.js';

/** Makes the trial of one of `count` pieces of work, whose share of the budget it also is. */
export type Trials = (index: number, count: number) => Trial;

const NOTHING: Result = { logEvidence: 0, variance: 0 };

/** The product of independent factors. An alternative stands only if every factor that was estimated has it. */
function product(results: readonly Result[]): Result {
  const total = (figure: (result: Result) => number): number => sum(results.map(figure));
  const having = results.filter(({ alternatives }) => alternatives);
  const names = Object.keys(having[0]?.alternatives ?? {}).filter((name) =>
    having.every(({ alternatives }) => alternatives?.[name] !== undefined),
  );
  return {
    logEvidence: total(({ logEvidence }) => logEvidence),
    variance: total(({ variance }) => variance),
    alternatives: Object.fromEntries(
      names.map((name) => [name, total(({ alternatives, logEvidence }) => alternatives?.[name] ?? logEvidence)]),
    ),
    bestFit: results.some(({ bestFit }) => bestFit)
      ? {
          logLikelihood: total(({ bestFit, logEvidence }) => bestFit?.logLikelihood ?? logEvidence),
          parameters: total(({ bestFit }) => bestFit?.parameters ?? 0),
        }
      : undefined,
    warnings: [...new Set(results.flatMap(({ warnings }) => warnings ?? []))],
  };
}

/** The evidence of the scored rows given the first ones, in the data's own units. Its `terms` are by row of the stretch. */
export function evidenceOf(estimator: Estimator, entrant: Entrant, trials: Trials): Result {
  const { units, givenRows } = entrant;
  const parts = partsFor(estimator, entrant);
  const count = parts.length * (givenRows > 0 ? 2 : 1);
  const estimate = (part: Part, index: number): Result =>
    rowCount(part.rows) === 0 ? NOTHING : (isCompanion(part) ? exact : estimator).estimate(part, trials(index, count));
  const results = parts.map(estimate);
  const whole = product(results);
  const shift = sum(units.subarray(givenRows));

  if (results.every((result) => result.terms ?? result === NOTHING)) {
    const terms = units.slice();
    results.forEach((result, index) =>
      result.terms?.forEach((term, row) => (terms[parts[index].positions[row]] += term)),
    );
    return { ...whole, logEvidence: sum(terms.fill(0, 0, givenRows)), terms };
  }
  const first =
    givenRows > 0 ? parts.map((part, index) => estimate(firstRows(part, givenRows), parts.length + index)) : [];
  const given = product(first);
  const restated = (logEvidence: number): number => logEvidence - given.logEvidence + shift;
  return {
    logEvidence: restated(whole.logEvidence),
    variance: whole.variance + given.variance,
    alternatives: Object.fromEntries(
      Object.entries(whole.alternatives ?? {}).map(([name, value]) => [name, restated(value)]),
    ),
    bestFit: whole.bestFit && { ...whole.bestFit, logLikelihood: whole.bestFit.logLikelihood + sum(units) },
    warnings: [...new Set([...(whole.warnings ?? []), ...(whole.bestFit ? [] : (given.warnings ?? []))])],
  };
}

/** The log Bayes factor of the second model over the first, on the same terms. */
export function bayesFactorOf(pair: readonly [Entrant, Entrant], trials: Trials): Result {
  const { givenRows, units } = pair[0];
  const ends = givenRows > 0 ? [units.length, givenRows] : [units.length];
  const [whole, given = NOTHING] = ends.map((end, index): Result => {
    const trial = trials(index, ends.length);
    const parts = pair.map((entrant) => entrant.parts.sgais.map((part) => firstRows(part, end)));
    const [first, second] = parts.map((each) =>
      each.filter((part) => !isCompanion(part)).map((part) => sampled(part, trial)),
    );
    const known = parts.map((each) =>
      sum(each.filter(isCompanion).map((part) => exact.estimate(part, trial).logEvidence)),
    );
    const { logEvidence, variance } = neti(first, second, trial);
    return { logEvidence: logEvidence + known[1] - known[0], variance };
  });
  const [first, second] = pair.map((entrant) => sum(entrant.units.subarray(givenRows)));
  return {
    logEvidence: whole.logEvidence - given.logEvidence + second - first,
    variance: whole.variance + given.variance,
  };
}
