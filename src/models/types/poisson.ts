import { gammaQuantile, logNegativeBinomial, studentLogDensity } from '../../numerics/distributions.js';
import { LOWER_TAIL, UPPER_TAIL } from '../../numerics/statistics.js';
import { type ExactForm, modelType } from '../model.js';
import { countForecast } from '../parts/counts.js';
import { gridFactors } from '../parts/grid-factors.js';
import { LOG_RULED_OUT } from '../parts/link-kernel.js';
import { variancePriorOption } from '../parts/priors.js';

/** The Gamma posterior of the mean count. */
export interface Rate {
  shape: number;
  rate: number;
}

function logPredictive({ shape, rate }: Rate, count: number): number {
  return count < 0 ? LOG_RULED_OUT + studentLogDensity(count, 1) : logNegativeBinomial(count, shape, rate);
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
    forecast(state) {
      const mean = state.shape / state.rate;
      const spread = Math.sqrt(mean * (1 + 1 / state.rate));
      return [countForecast(mean, spread, (count) => logPredictive(state, count), step)];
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
