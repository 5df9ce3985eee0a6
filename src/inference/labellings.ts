import type { ParametricForm } from '../models/model.js';
import { type Cholesky, inverse } from '../numerics/cholesky.js';
import { permanent } from '../numerics/permanent.js';
import { logGamma } from '../numerics/special.js';
import { sum } from '../numerics/statistics.js';

/** In nats. The log odds of a relabelling are capped at this, and dropped below its negative. */
const DECISIVE = 25;
/** A point is near the mode if half its squared distance, whose mean is dimension / 2, is below dimension + this. */
const NEAR_MARGIN = 5;

/** Half the squared distance from each block of θ to each of the mode's, in the mode's marginal standard deviations. */
function blockDistances(
  form: ParametricForm,
  mode: Float64Array,
  precision: Cholesky,
): (theta: Float64Array) => number[][] {
  const { interchangeableBlocks: blocks = 1, sharedParameters = 0 } = form;
  const size = (mode.length - sharedParameters) / blocks;
  const covariance = inverse(precision);
  const labels = Array.from({ length: blocks }, (_, label) => label);
  return (theta) =>
    labels.map((block) =>
      labels.map((label) => {
        let total = 0;
        for (let offset = 0, at = label * size; offset < size; offset++, at++) {
          total += (0.5 * (theta[block * size + offset] - mode[at]) ** 2) / covariance[at * (mode.length + 1)];
        }
        return total;
      }),
    );
}

/** The share of the points that lie about the mode, under one labelling or another. */
export function shareNearMode(
  form: ParametricForm,
  mode: Float64Array,
  precision: Cholesky,
  points: Float64Array[],
): number {
  const distancesOf = blockDistances(form, mode, precision);
  const near = points.filter((theta) => {
    const distances = distancesOf(theta);
    const byBlock = sum(distances.map((each) => Math.min(...each)));
    const byLabel = sum(distances.map((_, label) => Math.min(...distances.map((each) => each[label]))));
    return Math.max(byBlock, byLabel) < mode.length + NEAR_MARGIN;
  });
  return near.length / points.length;
}

/**
 * K interchangeable blocks give K! copies of every mode, and sampling near one of them finds only its mass. Multiplying
 * by K! is right only while the copies stay apart. This returns the log of K! times the share of θ that belongs to
 * the mode's own labelling. The shares of all the relabellings of θ sum to 1, so each copy is counted exactly once.
 */
export function labellingWeight(
  form: ParametricForm,
  mode: Float64Array,
  precision: Cholesky,
): (theta: Float64Array) => number {
  const blocks = form.interchangeableBlocks ?? 1;
  if (blocks === 1) return () => 0;
  const logCopies = logGamma(blocks + 1);
  const distancesOf = blockDistances(form, mode, precision);
  return (theta) => {
    const odds = distancesOf(theta).map((distances, block) =>
      distances.map((distance) => {
        const gain = distances[block] - distance;
        return gain < -DECISIVE ? 0 : Math.exp(Math.min(gain, DECISIVE));
      }),
    );
    const isAlone = odds.every((row, block) => row.every((entry, label) => entry === 0 || label === block));
    return isAlone ? logCopies : logCopies - Math.log(permanent(odds.flat(), blocks));
  };
}
