import { rowCount } from '../../numerics/columns.js';
import { sum } from '../../numerics/statistics.js';
import type { Estimator } from '../estimator.js';

export const exact: Estimator = {
  summary: 'The closed form',
  closedForm: true,
  whyUnsuitable: (factor) => (factor.exact ? null : 'the model has no closed form'),
  estimate({ factor, rows }) {
    const terms = new Float64Array(rowCount(rows));
    const state = factor.exact?.start();
    factor.exact?.absorb(state, rows, { logDensity: terms });
    return factor.exact?.totalEvidence?.(state) ?? { logEvidence: sum(terms), variance: 0, terms };
  },
};
