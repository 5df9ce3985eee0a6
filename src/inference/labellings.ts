import { type Cholesky, inverse } from '../numerics/cholesky.js';
import { logGamma } from '../numerics/special.js';
import { sum } from '../numerics/statistics.js';

/** A swap this many nats worse than the identity is left out, and no swap counts as more than this much better. */
const DECISIVE = 25;
/** A Gaussian's draws lie half a nat a parameter from its mode. Twice that, and this much more, is still near. */
const NEAR_MARGIN = 5;

/** The sum, over all permutations, of the product of one entry from each row and column. */
function permanent(matrix: number[][]): number {
  const sums = new Float64Array(2 ** matrix.length);
  sums[0] = 1;
  for (let used = 0; used < sums.length - 1; used++) {
    if (sums[used] === 0) continue;
    let row = 0;
    for (let bits = used; bits > 0; bits >>= 1) row += bits & 1;
    matrix[row].forEach((entry, column) => {
      if (!(used & (1 << column))) sums[used | (1 << column)] += sums[used] * entry;
    });
  }
  return sums[sums.length - 1];
}

/** Half the squared distance from each block of θ to each of the mode's, in the mode's marginal standard deviations. */
function blockDistances(blocks: number, mode: Float64Array, precision: Cholesky): (theta: Float64Array) => number[][] {
  const size = mode.length / blocks;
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
export function shareNearMode(blocks: number, mode: Float64Array, precision: Cholesky, points: Float64Array[]): number {
  const distancesOf = blockDistances(blocks, mode, precision);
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
  blocks: number,
  mode: Float64Array,
  precision: Cholesky,
): (theta: Float64Array) => number {
  if (blocks === 1) return () => 0;
  const logCopies = logGamma(blocks + 1);
  const distancesOf = blockDistances(blocks, mode, precision);
  return (theta) => {
    const odds = distancesOf(theta).map((distances, block) =>
      distances.map((distance) => {
        const gain = distances[block] - distance;
        return gain < -DECISIVE ? 0 : Math.exp(Math.min(gain, DECISIVE));
      }),
    );
    const isAlone = odds.every((row, block) => row.every((entry, label) => entry === 0 || label === block));
    return isAlone ? logCopies : logCopies - Math.log(permanent(odds));
  };
}
