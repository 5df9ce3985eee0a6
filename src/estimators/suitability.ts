import { type Candidate, hasGapsInInputs, type Part } from './candidates.js';
import { type Estimator, needsOneMode } from './estimator.js';
import { type EstimatorName, estimators, type Method } from './registry.js';
import { passCost, type RunnerOptions } from './runner.js';

/** Annealing from the prior is a default while a pass, times the square of the parameters, costs less than this. */
const AFFORDABLE = 5e5;

export function partsFor({ closedForm }: Pick<Estimator, 'closedForm'>, { parts }: Candidate): readonly Part[] {
  return closedForm ? parts.exact : parts.sgais;
}

/** A factor with nothing but a closed form, such as a category column's, is taken exactly by every method. */
export function isExactOnly({ factor }: Part): boolean {
  return factor.exact !== undefined && !factor.parametric;
}

/** Why a method does not suit a model, or null. */
export function whyUnsuitable(method: Method, candidate: Candidate, options: RunnerOptions): string | null {
  const estimator: Pick<Estimator, 'whyUnsuitable' | 'closedForm'> =
    method === 'neti' ? { whyUnsuitable: needsOneMode } : estimators[method];
  const parts = partsFor(estimator, candidate);
  const judged = parts.every(isExactOnly) ? parts : parts.filter((part) => !isExactOnly(part));
  const reason = judged.map(({ factor }) => estimator.whyUnsuitable(factor, options)).find(Boolean);
  const hasGaps = !estimator.closedForm && judged.some((part) => !isExactOnly(part) && hasGapsInInputs(part));
  return reason ?? (hasGaps ? 'only the closed form of this model can score rows with missing cells' : null);
}

/**
 * Two methods that suit a model and share as little as they can: where it is affordable, one works about the mode and
 * the other comes from the prior. A model that has only a closed form gets that alone.
 */
export function defaultMethods(candidate: Candidate, options: RunnerOptions): EstimatorName[] {
  const cost = candidate.parts.sgais.reduce(
    (total, { factor: { parametric }, rows }) =>
      total + (parametric ? parametric.dimension ** 2 * passCost(parametric, rows) : 0),
    0,
  );
  const preferred = ['exact', 'sis', 'reverse-logistic', 'bridge', 'smc', 'importance', 'chib', 'sgais'] as const;
  const affordable = preferred.filter((method) => method !== 'smc' || cost < AFFORDABLE);
  return affordable.filter((method) => whyUnsuitable(method, candidate, options) === null).slice(0, 2);
}
