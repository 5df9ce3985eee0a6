import { addProjection, addWeightedGram, linearPredictor, scratch } from './kernel-algebra.js';
import type { Kernel } from './kernel.js';

/** The log density of a value that a model rules out, such as a count of −1. It is finite, so the model can recover. */
export const LOG_RULED_OUT = Math.log(1e-12);

/** A row's log likelihood as a function of its linear predictor η. */
export interface Link {
  /** Leaves the derivative by η in `slopes[0]`, and the negated second derivative in `slopes[1]`, if they are given. */
  logLikelihood(eta: number, response: number, slopes?: Float64Array): number;
  location(eta: number, response: number): number;
}

/** The rows are a response, a term of each row's log density that θ does not touch, an offset, and the features. */
export function linkKernel(link: Link): Kernel {
  const slopes = new Float64Array(2);
  return (theta, [response, constants, offsets, ...features], into, scores) => {
    const { length } = response;
    const etas = linearPredictor(features, theta, length, scratch(1, length));
    const curvatures = scratch(2, length);
    let value = 0;
    for (let row = 0; row < length; row++) {
      const eta = etas[row] + offsets[row];
      const logDensity = constants[row] + link.logLikelihood(eta, response[row], into && slopes);
      value += logDensity;
      if (scores) scores.logDensity[row] = logDensity;
      if (scores?.location) scores.location[row] = link.location(eta, response[row]);
      etas[row] = slopes[0];
      curvatures[row] = slopes[1];
    }
    if (into) addProjection(features, etas, into.gradient, 0);
    if (into?.curvature) addWeightedGram(features, curvatures, into.curvature, 0, 0);
    return value;
  };
}
