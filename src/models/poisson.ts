import { gammaQuantile, studentLogDensity } from '../numerics/distributions.js';
import { logGamma } from '../numerics/special.js';
import { LOWER_TAIL, UPPER_TAIL } from '../numerics/statistics.js';
import { gridFactors } from './grid-factors.js';
import { type Component, type ExactForm, modelType, pointMass } from './model.js';
import { variancePriorOption } from './priors.js';

/** The Gamma posterior of the mean count. */
interface Rate {
  shape: number;
  rate: number;
}

/** The probability set aside for values that are no count, so that one costs the model dearly but not everything. */
const LOG_IMPOSSIBLE = Math.log(1e-12);
/** Above this mean, the forecast is a normal rather than a list of counts. */
const LARGEST_LISTED_MEAN = 100;

/** The negative binomial. */
function logPredictive({ shape, rate }: Rate, count: number): number {
  if (count < 0) return LOG_IMPOSSIBLE + studentLogDensity(count, 1);
  const ways = count === 0 ? 0 : logGamma(shape + count) - logGamma(shape) - logGamma(count + 1);
  return ways - shape * Math.log1p(1 / rate) - count * Math.log1p(rate);
}

function exactPoisson(prior: Rate, step: number): ExactForm<Rate> {
  return {
    start: () => ({ ...prior }),
    absorb(state, [counts], { logDensity, location }) {
      for (let row = 0; row < counts.length; row++) {
        if (Number.isNaN(counts[row])) continue;
        logDensity[row] = logPredictive(state, counts[row]);
        if (location) location[row] = state.shape / state.rate;
        if (counts[row] < 0) continue;
        state.shape += counts[row];
        state.rate++;
      }
    },
    posterior({ shape, rate }) {
      const at = (probability: number): number => (step * gammaQuantile(probability, shape)) / rate;
      return [['mean', { mean: (step * shape) / rate, lower: at(LOWER_TAIL), upper: at(UPPER_TAIL) }]];
    },
    forecast(state): Component[][] {
      const mean = state.shape / state.rate;
      const spread = Math.sqrt(mean * (1 + 1 / state.rate));
      if (mean > LARGEST_LISTED_MEAN)
        return [[{ weight: 1, location: step * mean, scale: step * spread, degrees: Infinity }]];
      const length = Math.ceil(mean + 10 * spread + 10);
      return [Array.from({ length }, (_, count) => pointMass(step * count, Math.exp(logPredictive(state, count))))];
    },
  };
}

export const poisson = modelType({
  summary: 'Each column of counts is Poisson. Other numeric columns are normal.',
  engines: ['exact'],
  discrete: true,
  options: { prior: variancePriorOption(0.001).describe('gamma prior of the mean count, never standardised') },
  factors: ({ prior }, context) =>
    gridFactors(context, (_, grid) => (grid.counts ? exactPoisson(prior, grid.step) : null)),
});
