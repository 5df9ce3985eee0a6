import { inverse, nearestCholesky, solveUpper } from '../../../numerics/cholesky.js';
import { type Columns, rowCount } from '../../../numerics/columns.js';
import { fittedCoefficients, residualProduct } from '../../../numerics/running-scatter.js';
import { dot, sum } from '../../../numerics/statistics.js';
import { componentInOwnUnits } from '../../component.js';
import type { ColumnProfile } from '../../context.js';
import type { ParametricForm } from '../../model.js';
import { eachRow } from '../conjugate-regression.js';
import { fromKernel } from '../kernel.js';
import { ridgeGuess } from '../normal-regression-form.js';
import { absorbWhole } from '../normal-wishart.js';
import { normalPrior } from '../priors.js';
import { prefixed, rescaled, type Rescaling } from '../terms.js';
import { packFactor, precisionFactor, sampleWishart, standardDeviations, triangle, wishartPrior } from '../wishart.js';
import { errorsOf, varKernel } from './kernel.js';
import { withoutCoefficients, withoutDynamics } from './marginals.js';
import { startConjugate, type VarShape } from './shape.js';
import { aroundTrend, plainCoefficients } from './trend.js';

const VAGUE_LINE = { priorSd: 1e3, prior: { shape: 1, rate: 1 } };

/** A conjugate prior on a regressor's coefficients is the likelihood of one dummy observation. */
function priorRows({ width, count, means, sds, conjugateFrom }: VarShape): Columns {
  const own = sds.slice(conjugateFrom);
  const column = (value: (regressor: number) => number): Float64Array =>
    Float64Array.from(own, (sd, at) => value(conjugateFrom + at) / sd);
  return [
    ...Array.from({ length: width }, (_, series) => column((regressor) => means[regressor * width + series])),
    ...Array.from({ length: count }, (_, feature) => column((regressor) => Number(regressor === feature))),
  ];
}

/** The conjugate posterior's centre, with each series' own line in place of the fixed terms if there is a trend. */
function guessOf(shape: VarShape, rows: Columns): Float64Array {
  const { width, count, fixed, noise } = shape;
  const posterior = startConjugate(shape);
  eachRow(rows, width, (cells) => absorbWhole(posterior, cells, count));
  const theta = new Float64Array(noise.first + triangle(width));
  const covariance = new Float64Array(width * width);
  for (let series = 0; series < width; series++) {
    const fitted = fittedCoefficients(posterior.scatter, count, count + series);
    if (fixed > 1) fitted.set(ridgeGuess([rows[series], rows[width], rows[width + 1]], VAGUE_LINE).slice(0, fixed));
    fitted.forEach((value, regressor) => (theta[regressor * width + series] = value));
    for (let other = 0; other <= series; other++) {
      covariance[series * width + other] =
        residualProduct(posterior.scatter, count, count + series, count + other) / (noise.degrees + rowCount(rows));
    }
  }
  theta.set(packFactor(nearestCholesky(inverse(nearestCholesky(covariance, width)), width)), noise.first);
  return theta;
}

export function varForm(
  shape: VarShape,
  columns: readonly ColumnProfile[],
  rescalings: readonly Rescaling[][],
): ParametricForm {
  const { width, count, fixed, means, sds, conjugateFrom, noise } = shape;
  const hasTrend = fixed > 1;
  const kernel = varKernel(shape);
  const toPlain = hasTrend ? plainCoefficients(shape) : (theta: Float64Array): Float64Array => theta;
  const dummyRows = priorRows(shape);
  const dummyLogScale = width * sum(sds.slice(conjugateFrom).map(Math.log));
  const equation = (theta: Float64Array, series: number): number[] =>
    sds.map((_, regressor) => theta[regressor * width + series]);
  const isCollapsible = conjugateFrom === (hasTrend ? fixed : count);
  const marginalOf = hasTrend ? withoutDynamics : withoutCoefficients;
  return {
    ...fromKernel(noise.first + triangle(width), hasTrend ? aroundTrend(shape, kernel) : kernel),
    samplePrior(random) {
      const theta = Float64Array.of(...means, ...sampleWishart(noise, random));
      const factor = precisionFactor(noise, theta);
      sds.forEach((sd, regressor) => {
        const draws = regressor < conjugateFrom ? random.normals(width) : solveUpper(factor, random.normals(width));
        draws.forEach((draw, series) => (theta[regressor * width + series] += sd * draw));
      });
      return theta;
    },
    logPrior(theta, into) {
      let total =
        wishartPrior(noise, theta, into) + (conjugateFrom < count ? kernel(theta, dummyRows, into) - dummyLogScale : 0);
      for (let at = 0; at < conjugateFrom * width; at++)
        total += normalPrior(theta, at, means[at], sds[Math.floor(at / width)], into);
      return total;
    },
    guess: (rows) => guessOf(shape, rows),
    collapse: isCollapsible ? (rows) => marginalOf(shape, rows) : undefined,
    /** One step on from the lags as they were. */
    simulate(theta, rows, random) {
      const factor = precisionFactor(noise, theta);
      const values = errorsOf(shape, toPlain(theta), rows).map((errors, series) =>
        errors.map((error, row) => rows[series][row] - error),
      );
      for (let row = 0; row < rowCount(rows); row++)
        solveUpper(factor, random.normals(width)).forEach((shock, series) => (values[series][row] += shock));
      return values;
    },
    report(theta) {
      const [plain, noiseSds] = [toPlain(theta), standardDeviations(noise, theta)];
      return columns.flatMap(({ name, scale }, series) =>
        prefixed(name, [
          ...rescaled(rescalings[series], equation(plain, series)),
          ['noiseSd', scale * noiseSds[series]],
        ]),
      );
    },
    forecast(theta, row) {
      const [plain, noiseSds] = [toPlain(theta), standardDeviations(noise, theta)];
      return columns.map((column, series) => {
        const location = dot(equation(plain, series), row.slice(width));
        return [componentInOwnUnits(column, { location, scale: noiseSds[series] })];
      });
    },
  };
}
