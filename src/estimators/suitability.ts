import { type Entrant, hasGapsInInputs, type Part } from './entrants.js';
import { type Estimator, needsOneMode } from './estimator.js';
import { type EstimatorName, estimators, type Method } from './registry.js';
import { passCost, type Trial } from './trial.js';

type Options = Trial['options'];

/** Annealing from the prior is a default while a pass, times the square of the parameters, costs less than this. */
const AFFORDABLE = 5e5;

export function partsFor({ closedForm }: Pick<Estimator, 'closedForm'>, { parts }: Entrant): readonly Part[] {
  return closedForm ? parts.exact : parts.sgais;
}

/** A factor with nothing but a closed form, such as a category column's, is taken exactly by every method. */
export function isCompanion({ factor }: Part): boolean {
  return factor.exact !== undefined && !factor.parametric;
}

/** Why a method does not suit a model, or null. */
export function objectionTo(method: Method, entrant: Entrant, options: Options): string | null {
  const estimator: Pick<Estimator, 'objection' | 'closedForm'> =
    method === 'neti' ? { objection: needsOneMode } : estimators[method];
  const parts = partsFor(estimator, entrant);
  const judged = parts.every(isCompanion) ? parts : parts.filter((part) => !isCompanion(part));
  const reason = judged.map(({ factor }) => estimator.objection(factor, { options })).find(Boolean);
  const hasGaps = !estimator.closedForm && judged.some((part) => !isCompanion(part) && hasGapsInInputs(part));
  return reason ?? (hasGaps ? 'only the closed form of this model can score rows with missing cells' : null);
}

/**
 * Two methods that suit a model and share as little as they can: where it is affordable, one works about the mode and
 * the other comes from the prior. A model that has only a closed form gets that alone.
 */
export function defaultMethods(entrant: Entrant, options: Options): EstimatorName[] {
  const cost = entrant.parts.sgais.reduce(
    (total, { factor: { parametric }, rows }) =>
      total + (parametric ? parametric.dimension ** 2 * passCost(parametric, rows) : 0),
    0,
  );
  const preferred: EstimatorName[] = [
    'exact',
    'sis',
    'reverse-logistic',
    'bridge',
    ...(cost < AFFORDABLE ? (['smc'] as const) : []),
    'importance',
    'chib',
    'sgais',
  ];
  return preferred.filter((method) => objectionTo(method, entrant, options) === null).slice(0, 2);
}
