import { logPermanent } from '../../../numerics/permanent.js';
import { temporary } from '../../../numerics/pool.js';
import type { Random } from '../../../numerics/random.js';
import { LOG_TWO_PI, logGamma } from '../../../numerics/special.js';
import { range, sum } from '../../../numerics/statistics.js';
import type { Conditional } from '../../allocation.js';
import type { NormalClusters } from './normal-clusters.js';
import { blockSize, type MixtureShape } from './shape.js';

/** A temporary draw of θ, given each row's component. With no rows, it is a draw from the prior. */
export function drawGiven(shape: MixtureShape, clusters: NormalClusters, random: Random): Float64Array {
  const { components, width, concentration, sharedVariance } = shape;
  const size = blockSize(shape);
  const theta = temporary(components * size);
  let total = 0;
  for (let component = 0, block = 0; component < components; component++, block += size) {
    total += theta[block] = random.gamma(concentration + clusters.members(component));
    for (let column = 0, at = block + 1; column < width; column++, at++) {
      const posterior = clusters.posterior(component, column);
      const isCopied = sharedVariance && component > 0;
      const variance = isCopied ? Math.exp(theta[at + width - size]) : posterior.rate / random.gamma(posterior.shape);
      theta[at + width] = Math.log(variance);
      theta[at] = posterior.mean + random.normal() * Math.sqrt(variance / posterior.strength);
    }
  }
  // The rows say nothing about the sum of the weights, so it keeps its prior.
  const rescale = Math.log(random.gamma(components * concentration) / total);
  for (let block = 0; block < theta.length; block += size) theta[block] = Math.log(theta[block]) + rescale;
  return theta;
}

export function conditionalOf(shape: MixtureShape, given: NormalClusters): Conditional {
  const { components, width, concentration, sharedVariance } = shape;
  const size = blockSize(shape);
  const clusters = given.copy();
  const labels = range(components);
  const alphas = labels.map((label) => concentration + clusters.members(label));
  const posteriors = labels.flatMap((label) => range(width).map((column) => clusters.posterior(label, column)));
  const alphaSum = sum(alphas);
  let constant = logGamma(alphaSum) - logGamma(components * concentration);
  for (const alpha of alphas) constant -= logGamma(alpha);
  posteriors.forEach(({ strength, shape, rate }, place) => {
    constant += 0.5 * (Math.log(strength) - LOG_TWO_PI);
    if (!sharedVariance || place < width) constant += shape * Math.log(rate) - logGamma(shape);
  });
  // Every block holds a copy of a shared variance, whose density counts once.
  const varianceShare = sharedVariance ? 1 / components : 1;
  const logLabellings = logGamma(components + 1);
  const logTerms = new Float64Array(components * components);

  return {
    draw: (random) => drawGiven(shape, clusters, random).slice(),
    logDensity(theta, labelled) {
      let weight = 0;
      for (let block = 0; block < components; block++) {
        const first = block * size;
        weight += Math.exp(theta[first]);
        for (let label = 0; label < components; label++)
          logTerms[block * components + label] = alphas[label] * theta[first];
        for (let column = 0; column < width; column++) {
          const logVariance = theta[first + 1 + width + column];
          const precision = Math.exp(-logVariance);
          for (let label = 0; label < components; label++) {
            const { mean, strength, shape, rate } = posteriors[label * width + column];
            const square = strength * precision * (theta[first + 1 + column] - mean) ** 2;
            logTerms[block * components + label] -=
              0.5 * (logVariance + square) + varianceShare * (shape * logVariance + rate * precision);
          }
        }
      }
      const common = constant + (components * concentration - alphaSum) * Math.log(weight) - weight;
      if (labelled) return labels.reduce((total, label) => total + logTerms[label * (components + 1)], common);
      return common + logPermanent(logTerms, components) - logLabellings;
    },
  };
}
