import { mapColumn } from '../../numerics/columns.js';
import { median } from '../../numerics/quantiles.js';
import { digamma, logGammaHalfStep, trigamma } from '../../numerics/special.js';
import { clamp, dot } from '../../numerics/statistics.js';
import { componentInOwnUnits } from '../component.js';
import { type ColumnProfile, numeric } from '../context.js';
import { describing, modelType, type OptionsOf, type ParametricForm } from '../model.js';
import { addProjection, addWeightedGram, linearPredictor, scratch } from '../parts/kernel-algebra.js';
import { fromKernel, type Kernel, type KernelParts } from '../parts/kernel.js';
import { ridgeGuess } from '../parts/normal-regression-form.js';
import { logVariancePrior, normalPrior, positive, sampleLogVariance, variancePriorOption } from '../parts/priors.js';
import { regressionTerms, rescaled, rescalingsOf, type Term } from '../parts/terms.js';

/** Unless the degrees of freedom ν are given, log(ν − 1) is normal: nine times in ten, ν is between 2 and 60. */
const TAIL_PRIOR = { mean: Math.log(7), sd: 1.25 };

const studentOptions = {
  degreesOfFreedom: positive.optional().describe('fixes the weight of the tails, which is otherwise learned'),
  priorSd: positive.default(2).describe('prior standard deviation of the location, or of each coefficient'),
  prior: variancePriorOption(0.1),
};

type Options = OptionsOf<typeof studentOptions>;

/** −½ (ν + 1) Σ log(1 + error² / νσ²). θ is `count` coefficients, s = log σ², and log(ν − 1) unless ν is fixed. */
function studentKernel(count: number, fixedDegrees: number | undefined): Kernel {
  const [scaleAt, tailAt] = [count, count + 1];
  return (theta, [response, ...features], into, scores) => {
    const length = response.length;
    const degrees = fixedDegrees ?? 1 + Math.exp(theta[tailAt]);
    const precision = Math.exp(-theta[scaleAt]);
    const errors = linearPredictor(features, theta, length, scratch(1, length));
    scores?.location?.set(errors.subarray(0, length));
    let logs = 0;
    for (let row = 0; row < length; row++) {
      const error = (errors[row] = response[row] - errors[row]);
      const log = Math.log1p((precision * error * error) / degrees);
      logs += log;
      if (scores) scores.logDensity[row] = -0.5 * (degrees + 1) * log;
    }
    const value = -0.5 * (degrees + 1) * logs;
    if (!into) return value;

    // Each row's derivatives by its prediction η, and sums of those by s and ν. The second ones are negated.
    const [byEta, byEtaEta, byEtaScale, byEtaTail] = [2, 3, 4, 5].map((slot) => scratch(slot, length));
    let weightedSquares = 0;
    let byScaleScale = 0;
    let weightSlopes = 0;
    let shares = 0;
    for (let row = 0; row < length; row++) {
      const slope = precision * errors[row];
      const square = slope * errors[row];
      const reciprocal = 1 / (degrees + square);
      const weight = (degrees + 1) * reciprocal;
      const share = square * reciprocal;
      const weightSlope = (square - 1) * reciprocal * reciprocal;
      byEta[row] = weight * slope;
      byEtaEta[row] = precision * weight * (1 - 2 * share);
      byEtaScale[row] = weight * slope * (1 - share);
      byEtaTail[row] = -slope * weightSlope * (degrees - 1);
      weightedSquares += weight * square;
      byScaleScale += 0.5 * weight * square * (1 - share);
      weightSlopes += square * weightSlope;
      shares += share;
    }
    const { gradient, curvature } = into;
    const size = theta.length;
    addProjection(features, byEta, gradient, 0);
    gradient[scaleAt] += 0.5 * weightedSquares;
    if (curvature) {
      addWeightedGram(features, byEtaEta, curvature, 0, 0);
      addProjection(features, byEtaScale, curvature, scaleAt * size);
      curvature[scaleAt * (size + 1)] += byScaleScale;
    }
    if (fixedDegrees !== undefined) return value;

    const excess = degrees - 1;
    const byTail = 0.5 * (weightedSquares / degrees - logs);
    gradient[tailAt] += excess * byTail;
    if (curvature) {
      const byTailTail = (0.5 * (shares + weightSlopes - weightedSquares / degrees)) / degrees;
      addProjection(features, byEtaTail, curvature, tailAt * size);
      curvature[tailAt * size + scaleAt] -= 0.5 * excess * weightSlopes;
      curvature[tailAt * (size + 1)] -= excess * (byTail + excess * byTailTail);
    }
    return value;
  };
}

/** The first two derivatives by ν of the density's log constant. For a large ν the plain formulas lose every digit. */
function constantDerivatives(degrees: number): [slope: number, second: number] {
  const [half, s] = [degrees / 2, 1 / (degrees * degrees)];
  if (degrees > 100) return [s * (1 / 4 - s * (1 / 8 - s / 4)), (-s * (1 / 2 - s * (1 / 2 - 1.5 * s))) / degrees];
  return [
    0.5 * (digamma(half + 0.5) - digamma(half) - 1 / degrees),
    0.25 * (trigamma(half + 0.5) - trigamma(half)) + 0.5 * s,
  ];
}

function studentParts(count: number, fixedDegrees: number | undefined): KernelParts {
  const [scaleAt, tailAt] = [count, count + 1];
  return {
    vector: { workColumns: 5, run: (kernels, level) => kernels.studentT(level, count, fixedDegrees ?? NaN) },
    constant(theta, rows, into) {
      const degrees = fixedDegrees ?? 1 + Math.exp(theta[tailAt]);
      if (into) into.gradient[scaleAt] -= 0.5 * rows;
      if (into && fixedDegrees === undefined) {
        const excess = degrees - 1;
        const [slope, second] = constantDerivatives(degrees);
        into.gradient[tailAt] += rows * excess * slope;
        if (into.curvature) into.curvature[tailAt * (theta.length + 1)] -= rows * excess * (slope + excess * second);
      }
      return logGammaHalfStep(degrees / 2, 1 / (degrees * Math.PI)) - 0.5 * theta[scaleAt];
    },
  };
}

function studentForm(response: ColumnProfile, terms: readonly Term[], options: Options): ParametricForm {
  const { priorSd, prior, degreesOfFreedom } = options;
  const count = terms.length;
  const dimension = degreesOfFreedom === undefined ? count + 2 : count + 1;
  const rescalings = rescalingsOf(terms, response).map((each) => (count === 1 ? { ...each, name: 'location' } : each));
  const degreesAt = (theta: Float64Array): number => degreesOfFreedom ?? 1 + Math.exp(theta[count + 1]);
  const pack = (values: number[]): Float64Array => Float64Array.from(values.slice(0, dimension));
  return {
    ...fromKernel(dimension, studentKernel(count, degreesOfFreedom), studentParts(count, degreesOfFreedom)),
    saturating: degreesOfFreedom === undefined ? count + 1 : undefined,
    samplePrior: (random) =>
      pack([
        ...terms.map(() => priorSd * random.normal()),
        sampleLogVariance(prior, random),
        TAIL_PRIOR.mean + TAIL_PRIOR.sd * random.normal(),
      ]),
    logPrior(theta, into) {
      let total = logVariancePrior(theta, count, prior, into);
      for (let index = 0; index < count; index++) total += normalPrior(theta, index, 0, priorSd, into);
      if (degreesOfFreedom === undefined) total += normalPrior(theta, count + 1, TAIL_PRIOR.mean, TAIL_PRIOR.sd, into);
      return total;
    },
    guess(rows) {
      // Clipping stops one outlier from dragging the least-squares start far from the mode.
      const centre = median(rows[0]);
      const reach = 10 * median(mapColumn(rows[0], (value) => Math.abs(value - centre)));
      const clipped = mapColumn(rows[0], (value) => clamp(value, centre - reach, centre + reach));
      return pack([...ridgeGuess([clipped, ...rows.slice(1)], { priorSd, prior }), TAIL_PRIOR.mean]);
    },
    names: [...terms.map(({ name }) => name), 'log variance', 'log tail'].slice(0, dimension),
    simulate(theta, [values, ...features], random) {
      const [scale, degrees] = [Math.exp(theta[count] / 2), degreesAt(theta)];
      const means = linearPredictor(features, theta, values.length);
      return [mapColumn(means, (mean) => mean + scale * random.studentT(degrees))];
    },
    report: (theta) => [
      ...rescaled(rescalings, theta),
      ['scale', response.scale * Math.exp(theta[count] / 2)],
      ['degreesOfFreedom', degreesAt(theta)],
    ],
    forecast(theta, [, ...features]) {
      const scale = Math.exp(theta[count] / 2);
      return [[componentInOwnUnits(response, { location: dot(features, theta), scale, degrees: degreesAt(theta) })]];
    },
  };
}

export const studentT = modelType({
  summary: 'Each column has heavy tails. With a target, a linear regression with heavy-tailed noise.',
  engines: ['sgais'],
  inputs: 'optional',
  options: studentOptions,
  isPerColumn: () => true,
  factors(options, context) {
    const terms = regressionTerms(context, true);
    return numeric(context.responses).map((response) => ({
      ...describing([response], terms, context.inputs),
      parametric: studentForm(response, terms, options),
    }));
  },
});
