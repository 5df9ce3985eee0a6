import { z } from 'zod';
import { rowCount } from '../../numerics/columns.js';
import { softmax } from '../../numerics/log-space.js';
import type { Derivatives } from '../../numerics/quadratic.js';
import { Random } from '../../numerics/random.js';
import { logGamma } from '../../numerics/special.js';
import type { FiniteAllocation } from '../allocation.js';
import { type Component, componentInOwnUnits } from '../component.js';
import { type ColumnProfile, numeric } from '../context.js';
import { describing, modelType } from '../model.js';
import { fromKernel } from '../parts/kernel.js';
import { conditionalOf, drawGiven } from '../parts/mixture/conditional.js';
import { mixtureKernel, mixtureParts } from '../parts/mixture/kernel.js';
import { NormalClusters } from '../parts/mixture/normal-clusters.js';
import { proposeMixtureModes } from '../parts/mixture/propose-modes.js';
import { blockSize, type MixtureShape } from '../parts/mixture/shape.js';
import { type MixtureForm, tieVariances } from '../parts/mixture/shared-variance.js';
import { SufficientStatistics } from '../parts/mixture/sufficient-statistics.js';
import { logVariancePrior, normalInverseGammaOption, positive, scaledNormalPrior } from '../parts/priors.js';

function logPrior(shape: MixtureShape, theta: Float64Array, into?: Derivatives): number {
  const { width, concentration, prior } = shape;
  let total = -shape.components * logGamma(concentration);
  for (let block = 0; block < theta.length; block += blockSize(shape)) {
    const weight = Math.exp(theta[block]);
    total += concentration * theta[block] - weight;
    if (into) into.gradient[block] += concentration - weight;
    if (into?.curvature) into.curvature[block * (theta.length + 1)] += weight;
    for (let at = block + 1; at <= block + width; at++) {
      total += logVariancePrior(theta, at + width, prior, into) + scaledNormalPrior(theta, at, at + width, prior, into);
    }
  }
  return total;
}

function mixtureForm(shape: MixtureShape, columns: readonly ColumnProfile[]): MixtureForm {
  const size = blockSize(shape);
  const dimension = shape.components * size;
  const weightsOf = (theta: Float64Array): Float64Array => softmax(theta.filter((_, at) => at % size === 0));
  const statistics = new SufficientStatistics(shape);
  const sweep: MixtureForm['sweep'] = (theta, rows, random) =>
    drawGiven(shape, statistics.collect(theta, rows, random), random);

  /** Each column's components, in the order of their means in the first column. */
  function marginals(theta: Float64Array): Component[][] {
    const weights = weightsOf(theta);
    const order = [...weights.keys()].sort((a, b) => theta[a * size + 1] - theta[b * size + 1]);
    return columns.map((column, place) =>
      order.map((component) => {
        const at = component * size + 1 + place;
        const scale = Math.exp(theta[at + shape.width] / 2);
        return componentInOwnUnits(column, { weight: weights[component], location: theta[at], scale });
      }),
    );
  }

  return {
    ...fromKernel(dimension, mixtureKernel(shape), mixtureParts(shape)),
    samplePrior: (random) => sweep(new Float64Array(dimension), [], random).slice(),
    logPrior: (theta, into) => logPrior(shape, theta, into),
    sweep,
    // With one component there is one mode, and a sweep draws from it directly.
    guess:
      shape.components === 1 ? (rows) => sweep(new Float64Array(dimension), rows, new Random(0)).slice() : undefined,
    proposeModes: (theta, rows, random) => proposeMixtureModes(shape, theta, rows, random),
    interchangeableBlocks: shape.components,
    unidentifiedParameters: 1,
    simulate(theta, rows, random) {
      const weights = weightsOf(theta);
      const blocks = Float64Array.from({ length: rowCount(rows) }, () => random.categorical(weights) * size);
      const draw = (at: number): number => theta[at] + Math.exp(theta[at + shape.width] / 2) * random.normal();
      return columns.map((_, column) => blocks.map((block) => draw(block + 1 + column)));
    },
    forecast: marginals,
    report(theta) {
      const byColumn = marginals(theta);
      return byColumn[0].flatMap(({ weight }, rank): [string, number][] => [
        [`component${rank + 1}.weight`, weight],
        ...columns.flatMap(({ name }, place): [string, number][] => {
          const prefix = `component${rank + 1}.${columns.length > 1 ? `${name}.` : ''}`;
          const { location, scale } = byColumn[place][rank];
          return [
            [`${prefix}mean`, location],
            [`${prefix}sd`, scale],
          ];
        }),
      ]);
    },
  };
}

export const gaussianMixture = modelType({
  summary: 'Rows come from several clusters, each normal with its own mean and variance in every column.',
  engines: ['sgais'],
  options: {
    components: z.int().min(1).max(16).default(2).describe('the number of clusters'),
    concentration: positive.default(1).describe('of the Dirichlet prior on the weights'),
    sharedVariance: z.boolean().optional().describe('give all the clusters one variance in each column'),
    prior: normalInverseGammaOption,
  },
  factors(options, context) {
    const columns = numeric(context.responses);
    if (columns.length === 0) return [];
    const shape = { ...options, width: columns.length };
    const parametric = mixtureForm(shape, columns);
    const allocation: FiniteAllocation<NormalClusters> = {
      components: shape.components,
      concentration: shape.concentration,
      start: (cells) => new NormalClusters(shape, cells ?? shape.components),
      conditional: (clusters) => conditionalOf(shape, clusters),
    };
    const forms = shape.sharedVariance ? tieVariances(shape, parametric, allocation) : { parametric, allocation };
    return [{ ...describing(columns), ...forms }];
  },
});
