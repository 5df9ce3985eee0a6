import type { ParametricForm } from '../../src/models/model.js';
import { logDeterminant, nearestCholesky, solveUpper } from '../../src/numerics/cholesky.js';
import type { Columns } from '../../src/numerics/columns.js';
import { logMeanExp } from '../../src/numerics/log-space.js';
import { maximise } from '../../src/numerics/maximise.js';
import { Random } from '../../src/numerics/random.js';
import { logGamma } from '../../src/numerics/special.js';
import { median } from '../../src/numerics/quantiles.js';
import { dot } from '../../src/numerics/statistics.js';
import type { Data } from '../data.js';
import { formOf } from '../forms.js';

// Importance sampling on all the rows at once. The product's derivatives only place the proposal, which cannot bias
// the answer. The densities that are averaged are written out again here, as plainly as possible.

const HALF_LOG_TWO_PI = 0.5 * Math.log(2 * Math.PI);
const normal = (x: number, mean: number, sd: number): number =>
  -0.5 * ((x - mean) / sd) ** 2 - Math.log(sd) - HALF_LOG_TWO_PI;
/** Of s = log σ², where σ² ~ InverseGamma(1, rate). */
const logVariance = (s: number, rate: number): number => Math.log(rate) - s - rate * Math.exp(-s);

function importanceEvidence(
  form: ParametricForm,
  rows: Columns,
  start: Float64Array,
  joint: (theta: Float64Array) => number,
): number {
  const { expansion, mode, converged } = maximise(
    (theta, into) => form.logPrior(theta, into) + form.evaluate(theta, rows, into),
    start,
    100,
  );
  if (!converged) throw new Error('the reference found no mode');
  const precision = nearestCholesky(expansion.curvature, mode.length);
  const random = new Random('reference');
  const logWeights = Array.from({ length: rows[0].length > 100_000 ? 6 : 60 }).flatMap(() => {
    const draw = random.normals(mode.length);
    const logProposal = 0.5 * (logDeterminant(precision) - dot(draw, draw)) - mode.length * HALF_LOG_TWO_PI;
    const shift = solveUpper(precision, draw);
    return [1, -1].map((sign) => joint(mode.map((value, at) => value + sign * shift[at])) - logProposal);
  });
  return logMeanExp(logWeights);
}

/** With N(0, 1) weights and an intercept for each of the classes 0, 1, …. */
export function softmaxEvidence({ y, ...inputs }: Data, classes: number): number {
  const features = [y.map(() => 1), ...Object.values(inputs)];
  const form = formOf({ type: 'logistic-regression' }, 1, features.length - 1, [...Array(classes).keys()]);
  return importanceEvidence(form, [y, ...features], new Float64Array(form.dimension), (theta) => {
    let total = theta.reduce((sum, weight) => sum + normal(weight, 0, 1), 0);
    for (let row = 0; row < y.length; row++) {
      let normaliser = 0;
      for (let label = 0; label < classes; label++) {
        let logit = 0;
        for (let index = 0; index < features.length; index++)
          logit += theta[label * features.length + index] * features[index][row];
        normaliser += Math.exp(logit);
        if (label === y[row]) total += logit;
      }
      total -= Math.log(normaliser);
    }
    return total;
  });
}

/** With the documented default priors of `student-t`. */
export function studentEvidence(values: Float64Array): number {
  const start = Float64Array.of(median(values), 0, 1);
  return importanceEvidence(
    formOf({ type: 'student-t' }, 1, 0),
    [values, values.map(() => 1)],
    start,
    ([location, s, tail]) => {
      const degrees = 1 + Math.exp(tail);
      const constant = logGamma((degrees + 1) / 2) - logGamma(degrees / 2) - 0.5 * Math.log(degrees * Math.PI) - s / 2;
      let total = normal(location, 0, 2) + logVariance(s, 0.1) + normal(tail, Math.log(7), 1.25);
      for (const value of values)
        total += constant - ((degrees + 1) / 2) * Math.log(1 + (value - location) ** 2 / Math.exp(s) / degrees);
      return total;
    },
  );
}

/** Farthest-first centres among the rows, polished by k-means: enough for clusters that are well apart. */
function clusterCentres(columns: Columns, components: number): number[][] {
  const points = Array.from(columns[0].subarray(0, 2000), (_, row) => columns.map((column) => column[row]));
  const distance = (a: number[], b: number[]): number => Math.hypot(...a.map((value, at) => value - b[at]));
  const nearest = (point: number[], centres: number[][]): number[] =>
    centres.reduce((a, b) => (distance(point, b) < distance(point, a) ? b : a));
  const gap = (point: number[], centres: number[][]): number => distance(point, nearest(point, centres));
  const attempts = points.slice(0, 8).map((first) => {
    let centres = [first];
    while (centres.length < components)
      centres.push(points.reduce((a, b) => (gap(b, centres) > gap(a, centres) ? b : a)));
    for (let round = 0; round < 10; round++) {
      const owners = points.map((point) => nearest(point, centres));
      centres = centres.map((centre) =>
        centre.map((_, at) => median(points.filter((_, row) => owners[row] === centre).map((point) => point[at]))),
      );
    }
    return { centres, cost: points.reduce((total, point) => total + gap(point, centres) ** 2, 0) };
  });
  return attempts.reduce((a, b) => (b.cost < a.cost ? b : a)).centres;
}

/** With the published priors. One mode is sampled, and log K! counts its relabellings. */
export function mixtureEvidence(data: Data, components: number): number {
  const columns = Object.values(data);
  const width = columns.length;
  const start = Float64Array.from(
    clusterCentres(columns, components).flatMap((centre) => [0, ...centre, ...centre.map(() => 0)]),
  );
  const form = formOf({ type: 'gaussian-mixture', components }, width, 0);
  const oneMode = importanceEvidence(form, columns, start, (theta) => {
    const blocks = Array.from({ length: components }, (_, index) => theta.subarray(index * (1 + 2 * width)));
    const weights = blocks.map((block) => Math.exp(block[0]));
    const spreads = blocks.map((block) => columns.map((_, at) => Math.exp(block[1 + width + at] / 2)));
    const allWeight = weights.reduce((a, b) => a + b);
    let total = 0;
    blocks.forEach((block, index) => {
      total += block[0] - weights[index];
      spreads[index].forEach(
        (sd, at) => (total += logVariance(block[1 + width + at], 1) + normal(block[1 + at], 0, 2 * sd)),
      );
    });
    for (let row = 0; row < columns[0].length; row++) {
      let density = 0;
      for (let index = 0; index < components; index++) {
        let logDensity = 0;
        for (let at = 0; at < width; at++)
          logDensity += normal(columns[at][row], blocks[index][1 + at], spreads[index][at]);
        density += weights[index] * Math.exp(logDensity);
      }
      total += Math.log(density / allWeight);
    }
    return total;
  });
  return oneMode + logGamma(components + 1);
}
