import { rowCount } from '../numerics/columns.js';
import { sum } from '../numerics/statistics.js';
import { type Candidate, firstRows, type Part } from './candidates.js';
import { type Estimator, posteriorOf, type Result } from './estimator.js';
import { exact } from './methods/exact.js';
import { neti } from './methods/neti.js';
import type { Runner } from './runner.js';
import { isExactOnly, partsFor } from './suitability.js';

/** Makes the runner for task `index` of `count`, which gets 1 / `count` of the budget. */
export type RunnerFactory = (index: number, count: number) => Runner;

export const ZERO_RESULT: Result = { logEvidence: 0, variance: 0 };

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

/** The evidence of the scored rows given the first ones, in the data's own units. Its `terms` are by data set row. */
export function evidenceOf(estimator: Estimator, candidate: Candidate, runners: RunnerFactory): Result {
  const { logJacobians, conditioningRows } = candidate;
  const parts = partsFor(estimator, candidate);
  const count = parts.length * (conditioningRows > 0 ? 2 : 1);
  const estimate = (part: Part, index: number): Result =>
    rowCount(part.rows) === 0
      ? ZERO_RESULT
      : (isExactOnly(part) ? exact : estimator).estimate(part, runners(index, count));
  const results = parts.map(estimate);
  const whole = product(results);
  const shift = sum(logJacobians.subarray(conditioningRows));

  if (results.every((result) => result.terms ?? result === ZERO_RESULT)) {
    const terms = logJacobians.slice();
    results.forEach((result, index) =>
      result.terms?.forEach((term, row) => (terms[parts[index].positions[row]] += term)),
    );
    return { ...whole, logEvidence: sum(terms.fill(0, 0, conditioningRows)), terms };
  }
  const first =
    conditioningRows > 0
      ? parts.map((part, index) => estimate(firstRows(part, conditioningRows), parts.length + index))
      : [];
  const given = product(first);
  const conditional = (logEvidence: number): number => logEvidence - given.logEvidence + shift;
  return {
    logEvidence: conditional(whole.logEvidence),
    variance: whole.variance + given.variance,
    alternatives: Object.fromEntries(
      Object.entries(whole.alternatives ?? {}).map(([name, value]) => [name, conditional(value)]),
    ),
    bestFit: whole.bestFit && { ...whole.bestFit, logLikelihood: whole.bestFit.logLikelihood + sum(logJacobians) },
    warnings: [...new Set([...(whole.warnings ?? []), ...(whole.bestFit ? [] : (given.warnings ?? []))])],
  };
}

/** The log Bayes factor of the second model over the first, on the same terms. */
export function bayesFactorOf(pair: readonly [Candidate, Candidate], runners: RunnerFactory): Result {
  const { conditioningRows, logJacobians } = pair[0];
  const ends = conditioningRows > 0 ? [logJacobians.length, conditioningRows] : [logJacobians.length];
  const [whole, given = ZERO_RESULT] = ends.map((end, index): Result => {
    const runner = runners(index, ends.length);
    const parts = pair.map((candidate) => candidate.parts.sgais.map((part) => firstRows(part, end)));
    const [first, second] = parts.map((each) =>
      each.filter((part) => !isExactOnly(part)).map((part) => posteriorOf(part, runner)),
    );
    const known = parts.map((each) =>
      sum(each.filter(isExactOnly).map((part) => exact.estimate(part, runner).logEvidence)),
    );
    const { logEvidence, variance } = neti(first, second, runner);
    return { logEvidence: logEvidence + known[1] - known[0], variance };
  });
  const [first, second] = pair.map((candidate) => sum(candidate.logJacobians.subarray(conditioningRows)));
  return {
    logEvidence: whole.logEvidence - given.logEvidence + second - first,
    variance: whole.variance + given.variance,
  };
}
