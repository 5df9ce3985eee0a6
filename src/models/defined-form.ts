import { type Columns, rowCount } from '../numerics/columns.js';
import { addCurvatureFromGradient, addNumericalDerivatives, differenceSteps } from '../numerics/finite-differences.js';
import type { Derivatives } from '../numerics/quadratic.js';
import type { Random } from '../numerics/random.js';
import { pointMass } from './component.js';
import type { ModelDefinition, Support } from './define-model.js';
import type { ModelType, ParametricForm, RowScores } from './model.js';
import { fromKernel } from './parts/kernel.js';

/** A map from the real line onto a support. `slope` and `curvature` are its derivatives, given the mapped value. */
interface Transform {
  constrain(free: number): number;
  unconstrain(value: number): number;
  slope(value: number): number;
  curvature(value: number): number;
}

const TRANSFORMS: Record<Support, Transform> = {
  real: { constrain: (free) => free, unconstrain: (value) => value, slope: () => 1, curvature: () => 0 },
  positive: { constrain: Math.exp, unconstrain: Math.log, slope: (value) => value, curvature: (value) => value },
  probability: {
    constrain: (free) => 1 / (1 + Math.exp(-free)),
    unconstrain: (value) => Math.log(value / (1 - value)),
    slope: (value) => value * (1 - value),
    curvature: (value) => value * (1 - value) * (1 - 2 * value),
  },
};

/** The log density of a row that a model rules out. It is finite, so that one such row cannot end the comparison. */
const LOG_IMPOSSIBLE = -700;
const FORECAST_DRAWS = 16;

/** A user's row-by-row model as a form over batches. The first `width` columns are values and the rest inputs. */
export function definedForm(definition: ModelDefinition, width: number): ParametricForm {
  const names = Object.keys(definition.parameters);
  const transforms = Object.values(definition.parameters).map((support) => TRANSFORMS[support]);
  const dimension = names.length;
  const constrain = (theta: Float64Array): number[] => transforms.map((map, index) => map.constrain(theta[index]));

  function eachRow(rows: Columns, visit: (values: number[], inputs: number[], row: number) => void): void {
    const values = new Array<number>(width).fill(0);
    const inputs = new Array<number>(Math.max(rows.length - width, 0)).fill(0);
    for (let row = 0, length = rowCount(rows); row < length; row++) {
      for (let index = 0; index < width; index++) values[index] = rows[index][row];
      for (let index = 0; index < inputs.length; index++) inputs[index] = rows[width + index][row];
      visit(values, inputs, row);
    }
  }

  function total(theta: Float64Array, rows: Columns, scores?: RowScores): number {
    const parameters = constrain(theta);
    let sum = 0;
    eachRow(rows, (values, inputs, row) => {
      const given = definition.logLikelihood(parameters, values, inputs);
      const logDensity = Number.isFinite(given) ? given : LOG_IMPOSSIBLE;
      sum += logDensity;
      if (scores) scores.logDensity[row] = logDensity;
    });
    return sum;
  }

  /** The user's derivatives, carried to θ by the chain rule. */
  function addGivenDerivatives(theta: Float64Array, rows: Columns, { gradient, curvature }: Derivatives): void {
    const parameters = constrain(theta);
    const slopes = transforms.map((map, index) => map.slope(parameters[index]));
    eachRow(rows, (values, inputs) => {
      const first = definition.gradient?.(parameters, values, inputs) ?? [];
      if (!first.every(Number.isFinite)) return;
      for (let row = 0; row < dimension; row++) gradient[row] += first[row] * slopes[row];
      const second = curvature && definition.hessian?.(parameters, values, inputs);
      for (let row = 0; curvature && second && row < dimension; row++) {
        curvature[row * (dimension + 1)] -= first[row] * transforms[row].curvature(parameters[row]);
        for (let column = 0; column <= row; column++) {
          curvature[row * dimension + column] -= second[row][column] * slopes[row] * slopes[column];
        }
      }
    });
  }

  function addDerivatives(theta: Float64Array, rows: Columns, into: Derivatives): void {
    const evaluate = (point: Float64Array): number => total(point, rows);
    if (!definition.gradient) return addNumericalDerivatives(evaluate, theta, rowCount(rows), into);
    addGivenDerivatives(theta, rows, into);
    if (!into.curvature || definition.hessian) return;
    const gradientAt = (point: Float64Array): Float64Array => {
      const gradient = new Float64Array(dimension);
      addGivenDerivatives(point, rows, { gradient });
      return gradient;
    };
    addCurvatureFromGradient(gradientAt, theta, differenceSteps(evaluate, theta, rowCount(rows)), into.curvature);
  }

  function simulate(theta: Float64Array, rows: Columns, random: Random): Columns {
    const parameters = constrain(theta);
    const columns = rows.slice(0, width).map(({ length }) => new Float64Array(length));
    eachRow(rows, (_, inputs, row) => {
      definition.simulate?.(parameters, random, inputs).forEach((value, index) => (columns[index][row] = value));
    });
    return columns;
  }

  function logPrior(theta: Float64Array): number {
    const parameters = constrain(theta);
    const jacobian = transforms.reduce((sum, map, index) => sum + Math.log(map.slope(parameters[index])), 0);
    return definition.prior.logDensity(parameters) + jacobian;
  }

  return {
    ...fromKernel(dimension, (theta, rows, into, scores) => {
      if (into) addDerivatives(theta, rows, into);
      return total(theta, rows, scores);
    }),
    samplePrior(random) {
      const draw = definition.prior.sample(random);
      return Float64Array.from(transforms, (map, index) => map.unconstrain(draw[index]));
    },
    logPrior(theta, into) {
      if (into) addNumericalDerivatives(logPrior, theta, 1, into);
      return logPrior(theta);
    },
    names,
    numericalDerivatives: !definition.gradient,
    rowCost: 60,
    simulate: definition.simulate && simulate,
    report: (theta) => constrain(theta).map((value, index) => [names[index], value]),
    forecast(theta, row, random) {
      const draws = Array.from({ length: FORECAST_DRAWS }, () =>
        definition.simulate?.(constrain(theta), random, row.slice(width)),
      );
      return Array.from({ length: width }, (_, index) =>
        draws.flatMap((draw) => (draw ? [pointMass(draw[index], 1 / FORECAST_DRAWS)] : [])),
      );
    },
  };
}

export function definedType(definition: ModelDefinition): ModelType {
  return {
    summary: 'A model of your own.',
    engines: ['sgais'],
    inputs: 'optional',
    ordersColumns: true,
    options: {},
    factors(_, context) {
      const responses = context.responses.filter((column) => !column.category || context.inputs.length > 0);
      const columns = [...responses, ...context.inputs];
      if (responses.length === 0) return [];
      return [
        {
          responses,
          inputs: columns,
          raw: true,
          select: (batch) => columns.map((column) => batch.raw[column.index]),
          parametric: definedForm(definition, responses.length),
        },
      ];
    },
  };
}
