import { z } from 'zod';
import { ConfigurationError } from '../../errors.js';
import { mapColumn } from '../../numerics/columns.js';
import { softmax } from '../../numerics/log-space.js';
import { BLOCK_ROWS } from '../../numerics/simd/layout.js';
import { dot, range } from '../../numerics/statistics.js';
import { quote } from '../../records/text.js';
import { pointMass } from '../component.js';
import type { ColumnProfile, ModelContext } from '../context.js';
import { modelType } from '../model.js';
import { coefficientOptions, coefficientPrior, usesGPrior } from '../parts/coefficient-prior.js';
import { addProjection, addWeightedGram, linearPredictor, scratch } from '../parts/kernel-algebra.js';
import { fromKernel, type Kernel, type Likelihood } from '../parts/kernel.js';
import { interceptOption } from '../parts/regression.js';
import { prefixed, regressionTerms, rescaled, type Rescaling, rescalingsOf } from '../parts/terms.js';

/** Rows of any further class go unscored. */
export const MOST_CLASSES = 32;

/**
 * θ is one block of `count` weights for each class from `firstWeighted` on. With two classes the first has no
 * weights and its logit is 0, which makes the softmax the ordinary logistic function.
 */
function softmaxKernel(count: number, classes: number, firstWeighted: number): Kernel {
  return (theta, [labels, ...features], into, scores) => {
    const length = labels.length;
    const work = scratch(1, length);
    const shares = Array.from({ length: classes }, (_, index) => scratch(2 + index, length));
    shares.forEach((logits, index) => {
      if (index < firstWeighted) logits.fill(0, 0, length);
      else linearPredictor(features, theta, length, logits, (index - firstWeighted) * count);
    });
    let value = 0;
    for (let row = 0; row < length; row++) {
      let largest = shares[0][row];
      for (let index = 1; index < classes; index++) largest = Math.max(largest, shares[index][row]);
      const own = shares[labels[row]][row] - largest;
      let total = 0;
      for (let index = 0; index < classes; index++)
        total += shares[index][row] = Math.exp(shares[index][row] - largest);
      const logDensity = own - Math.log(total);
      value += logDensity;
      if (into) for (let index = 0; index < classes; index++) shares[index][row] /= total;
      if (scores) scores.logDensity[row] = logDensity;
      if (scores?.location) {
        scores.location[row] = 0;
        for (let index = 0; index < labels[row]; index++) scores.location[row] += shares[index][row] / total;
      }
    }
    if (!into) return value;

    for (let first = firstWeighted; first < classes; first++) {
      const share = shares[first];
      const top = (first - firstWeighted) * count;
      for (let row = 0; row < length; row++) work[row] = (labels[row] === first ? 1 : 0) - share[row];
      addProjection(features, work, into.gradient, top);
      for (let second = firstWeighted; into.curvature && second <= first; second++) {
        const other = shares[second];
        const same = first === second ? 1 : 0;
        for (let row = 0; row < length; row++) work[row] = share[row] * (same - other[row]);
        addWeightedGram(features, work, into.curvature, top, (second - firstWeighted) * count);
      }
    }
    return value;
  };
}

function softmaxLikelihood(count: number, classes: number, firstWeighted: number): Likelihood {
  const workColumns = classes + 3 + Math.ceil(count / BLOCK_ROWS);
  return fromKernel((classes - firstWeighted) * count, softmaxKernel(count, classes, firstWeighted), {
    vector: { workColumns, run: (kernels, level) => kernels.softmax(level, count, classes, firstWeighted) },
  });
}

/** The coefficients for the larger value or later label of two, whichever class came first in the stream. */
export function reportOdds(
  rescalings: readonly Rescaling[],
  theta: Float64Array,
  response: ColumnProfile,
  context: ModelContext,
): [name: string, number][] {
  const labels = response.levels.map((level) => (response.category ? context.label(response, level) : level));
  const sign = labels[0] > labels[1] ? -1 : 1;
  return rescaled(rescalings, theta).map(([name, value]) => [name, sign * value]);
}

export const logisticRegression = modelType({
  summary: 'The target is a class: logistic regression for two, softmax for more.',
  engines: ['sgais'],
  inputs: 'required',
  classifies: true,
  needsSample: usesGPrior,
  options: {
    intercept: interceptOption,
    ...coefficientOptions,
    classes: z.int().min(2).max(MOST_CLASSES).optional().describe('how many classes to expect, if some come late'),
  },
  factors({ intercept, classes: expected, ...options }, context) {
    const [response] = context.responses;
    const { levels } = response;
    if (!response.category && levels.length > MOST_CLASSES / 2 && !levels.every(Number.isInteger)) {
      throw new ConfigurationError(
        `the target ${quote(response.name)} holds measurements, not classes; use linear-regression for it`,
      );
    }
    const classes = Math.max(2, expected ?? 0, levels.length);
    const firstWeighted = classes === 2 ? 1 : 0;
    const terms = regressionTerms(context, intercept);
    const dimension = (classes - firstWeighted) * terms.length;
    const rescalings = rescalingsOf(terms);
    const weightsOf = (theta: Float64Array, index: number): Float64Array =>
      index < firstWeighted ? new Float64Array(terms.length) : theta.subarray((index - firstWeighted) * terms.length);
    const classOf = (value: number): number => (levels.includes(value) ? levels.indexOf(value) : NaN);
    const sharesAt = (theta: Float64Array, features: readonly number[]): Float64Array =>
      softmax(range(classes).map((index) => dot(features, weightsOf(theta, index))));
    return [
      {
        responses: [response],
        inputs: context.inputs,
        raw: true,
        classes,
        select: (batch) => [mapColumn(batch.raw[response.index], classOf), ...terms.map((term) => term.values(batch))],
        parametric: {
          ...softmaxLikelihood(terms.length, classes, firstWeighted),
          ...coefficientPrior(terms, classes - firstWeighted, options, context),
          guess: () => new Float64Array(dimension),
          names: range(classes - firstWeighted).flatMap((block) => terms.map(({ name }) => `${block} ${name}`)),
          rowCost: classes === 2 ? 4 + dimension / 2 : undefined,
          unidentifiedParameters: classes === 2 ? 0 : terms.length,
          simulate(theta, [labels, ...features], random) {
            const featuresAt = (row: number): number[] => features.map((feature) => feature[row]);
            return [labels.map((_, row) => random.categorical(sharesAt(theta, featuresAt(row))))];
          },
          report(theta) {
            if (classes === 2) return reportOdds(rescalings, theta, response, context);
            return levels.flatMap((level, index) =>
              prefixed(context.label(response, level), rescaled(rescalings, weightsOf(theta, index))),
            );
          },
          forecast(theta, [, ...features]) {
            const shares = sharesAt(theta, features);
            return [levels.map((level, index) => pointMass(level, shares[index]))];
          },
        },
      },
    ];
  },
});
