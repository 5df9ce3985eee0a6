import { z } from 'zod';
import type { AllocationForm } from '../allocation.js';
import { componentInOwnUnits } from '../component.js';
import { numeric } from '../context.js';
import { describing, modelType } from '../model.js';
import { NormalClusters } from '../parts/mixture/normal-clusters.js';
import { stochasticEmCount } from '../parts/mixture/stochastic-em.js';
import { normalInverseGammaOption, positive } from '../parts/priors.js';

const concentrationOption = z
  .union(
    [positive, z.strictObject({ shape: positive, rate: positive })],
    'expected a number above 0, or the shape and rate of its gamma prior',
  )
  .default(1)
  .describe('how readily a row starts a new cluster; or { shape, rate } of a gamma prior on that');

export const dirichletProcessMixture = modelType({
  summary: 'Rows come from an unknown and growing number of clusters, each normal in every column.',
  engines: ['sgais'],
  lacksScores: true,
  options: { concentration: concentrationOption, prior: normalInverseGammaOption },
  factors({ concentration, prior }, context) {
    const columns = numeric(context.responses);
    if (columns.length === 0) return [];
    const shape = { width: columns.length, prior };
    const typical = typeof concentration === 'number' ? concentration : concentration.shape / concentration.rate;
    const allocation: AllocationForm<NormalClusters> = {
      components: Infinity,
      concentration: typical,
      concentrationPrior: typeof concentration === 'number' ? undefined : concentration,
      start: (cells) => new NormalClusters(shape, cells ?? 1),
      forecast: (clusters, cluster) =>
        columns.map((column, place) => {
          const { mean, strength, shape: half, rate } = clusters.posterior(cluster, place);
          const scale = Math.sqrt((rate * (strength + 1)) / (half * strength));
          return componentInOwnUnits(column, { location: mean, scale, degrees: 2 * half });
        }),
      heuristics: (rows, random) => ({ 'clusters by stochastic EM': stochasticEmCount(shape, typical, rows, random) }),
    };
    return [{ ...describing(columns), allocation }];
  },
});
