import { type Columns, mapColumn, rowCount } from '../../numerics/columns.js';
import { fittedCoefficients, rotateIn } from '../../numerics/running-scatter.js';
import { LOG_TWO_PI } from '../../numerics/special.js';
import { dot } from '../../numerics/statistics.js';
import { componentInOwnUnits } from '../component.js';
import type { ColumnProfile } from '../context.js';
import type { Marginal, ParametricForm } from '../model.js';
import { eachRow, type RegressionPosterior, type RegressionPrior, startRegression } from './conjugate-regression.js';
import { addProjection, addWeightedGram, linearPredictor, scratch } from './kernel-algebra.js';
import { fromKernel, type Kernel, type Likelihood } from './kernel.js';
import { logVariancePrior, normalPrior, sampleLogVariance, scaledNormalPrior } from './priors.js';
import { rescaled, type Rescaling } from './terms.js';

function fitted(rows: Columns, prior: RegressionPrior): RegressionPosterior {
  const posterior = startRegression(rows.length - 1, prior);
  eachRow(rows, 1, (cells) => rotateIn(posterior.scatter, cells, 1, 0, cells.length));
  return posterior;
}

/** A ridge fit of the first column on the others, then the log of its mean squared error: a place to start from. */
export function ridgeGuess(rows: Columns, prior: RegressionPrior): number[] {
  const count = rows.length - 1;
  const { scatter, degrees } = fitted(rows, prior);
  return [...fittedCoefficients(scatter, count, count), Math.log(scatter.diagonal[count] / (degrees + rowCount(rows)))];
}

/** Integrates out the coefficients, which are normal given the noise, and leaves a density of log σ² alone. */
function withoutCoefficients(rows: Columns, prior: RegressionPrior): Marginal {
  const count = rows.length - 1;
  const [before, after] = [startRegression(count, prior), fitted(rows, prior)].map(({ scatter }) => scatter.diagonal);
  let occam = 0;
  for (let index = 0; index < count; index++) occam += Math.log(after[index] / before[index]);
  const squares = after[count] - before[count];
  return {
    kept: [count],
    cost: 100,
    logJoint: (values) =>
      logVariancePrior(values, 0, prior.prior) -
      0.5 * (occam + rowCount(rows) * (LOG_TWO_PI + values[0]) + squares * Math.exp(-values[0])),
  };
}

/** −Σ error² / 2σ² */
function normalKernel(count: number, noiseSd: number | undefined): Kernel {
  return (theta, [response, ...features], into, scores) => {
    const length = response.length;
    const logVariance = noiseSd === undefined ? theta[count] : 2 * Math.log(noiseSd);
    const precision = Math.exp(-logVariance);
    const slopes = linearPredictor(features, theta, length, scratch(1, length));
    scores?.location?.set(slopes.subarray(0, length));
    let halfSquares = 0;
    for (let row = 0; row < length; row++) {
      const error = response[row] - slopes[row];
      slopes[row] = precision * error;
      halfSquares += 0.5 * error * slopes[row];
      if (scores) scores.logDensity[row] = -0.5 * error * slopes[row];
    }
    if (into) {
      const projection = new Float64Array(count);
      addProjection(features, slopes, projection, 0);
      projection.forEach((value, index) => (into.gradient[index] += value));
      if (noiseSd === undefined) into.gradient[count] += halfSquares;
      const { curvature } = into;
      if (curvature) addWeightedGram(features, slopes.fill(precision, 0, length), curvature, 0, 0);
      if (curvature && noiseSd === undefined) {
        [...projection, halfSquares].forEach((value, index) => (curvature[count * (count + 1) + index] += value));
      }
    }
    return -halfSquares;
  };
}

export function normalLikelihood(count: number, noiseSd?: number): Likelihood {
  const knownPrecision = (noiseSd ?? NaN) ** -2;
  return fromKernel(noiseSd === undefined ? count + 1 : count, normalKernel(count, noiseSd), {
    vector: { workColumns: 3, run: (kernels, level) => kernels.normalRegression(level, count, knownPrecision) },
    constant(theta, rows, into) {
      if (noiseSd !== undefined) return -0.5 * LOG_TWO_PI - Math.log(noiseSd);
      if (into) into.gradient[count] -= rows / 2;
      return -0.5 * (LOG_TWO_PI + theta[count]);
    },
  });
}

/** Gaussian regression for SGAIS. θ is the coefficients, then log σ² unless the noise is known. */
export function normalRegressionForm(
  response: ColumnProfile,
  rescalings: readonly Rescaling[],
  conjugate: RegressionPrior & Required<Pick<RegressionPrior, 'laws'>>,
): ParametricForm {
  const { laws, noiseSd, prior } = conjugate;
  const count = laws.length;
  const dimension = noiseSd === undefined ? count + 1 : count;
  const noiseAt = (theta: Float64Array): number => noiseSd ?? Math.exp(theta[count] / 2);
  return {
    ...normalLikelihood(count, noiseSd),
    samplePrior(random) {
      const logVariance = noiseSd === undefined ? sampleLogVariance(prior, random) : 0;
      const coefficients = laws.map(({ mean, sd }) => mean + sd * Math.exp(logVariance / 2) * random.normal());
      return Float64Array.from([...coefficients, logVariance].slice(0, dimension));
    },
    logPrior(theta, into) {
      let total = noiseSd === undefined ? logVariancePrior(theta, count, prior, into) : 0;
      laws.forEach(({ mean, sd }, index) => {
        total +=
          noiseSd === undefined
            ? scaledNormalPrior(theta, index, count, { mean, strength: 1 / (sd * sd) }, into)
            : normalPrior(theta, index, mean, sd, into);
      });
      return total;
    },
    guess: (rows) => Float64Array.from(ridgeGuess(rows, conjugate).slice(0, dimension)),
    names: [...rescalings.map(({ name }) => name), 'log variance'].slice(0, dimension),
    collapse: noiseSd === undefined && count > 0 ? (rows) => withoutCoefficients(rows, conjugate) : undefined,
    simulate: (theta, [response, ...features], random) => [
      mapColumn(linearPredictor(features, theta, response.length), (mean) => mean + noiseAt(theta) * random.normal()),
    ],
    report(theta) {
      const entries = rescaled(rescalings, theta);
      return noiseSd === undefined ? [...entries, ['noiseSd', response.scale * noiseAt(theta)]] : entries;
    },
    forecast: (theta, [, ...features]) => [
      [componentInOwnUnits(response, { location: dot(features, theta), scale: noiseAt(theta) })],
    ],
  };
}
