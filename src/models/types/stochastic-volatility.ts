import { addNumericalDerivatives } from '../../numerics/finite-differences.js';
import { normalCdf } from '../../numerics/normal-tail.js';
import { LOG_TWO_PI } from '../../numerics/special.js';
import { sum, variance } from '../../numerics/statistics.js';
import { componentInOwnUnits } from '../component.js';
import { type ColumnProfile, inOwnUnits, numeric } from '../context.js';
import { describing, modelType, type ParametricForm, type Recurrence } from '../model.js';
import { logVariancePrior, normalPrior, positive, sampleLogVariance } from '../parts/priors.js';
import { fromRecurrence } from '../parts/recurrence.js';
import { meanSdOption } from './garch.js';

/**
 * The log variance is filtered on a grid, in units of its stationary spread. The spacing resolves one row's step up to
 * a persistence of about 0.985. Beyond that the grid is still a proper Markov chain, but a coarser one.
 */
const NODES = Float64Array.from({ length: 40 }, (_, node) => 0.225 * (node - 19.5));
/** Steps of more standard deviations than this are left out. */
const REACH = 6.5;
const PERSISTENCE = { mean: 0.8, sd: 0.3 };
/** Of α about (1 − δ) times the typical log variance. */
const CONSTANT_SD = 0.6;
/** 0.889² / σ² is chi-squared with one degree. */
const SHOCK_PRIOR = { shape: 0.5, rate: 0.889 ** 2 / 2 };
const LOG_STATIONARY = Math.log(
  normalCdf((1 - PERSISTENCE.mean) / PERSISTENCE.sd) - normalCdf((-1 - PERSISTENCE.mean) / PERSISTENCE.sd),
);

/** θ is the mean return β, the mean log variance α / (1 − δ), artanh δ and log σ². */
function logVariances(theta: Float64Array): Float64Array {
  const spread = Math.exp(theta[3] / 2) * Math.cosh(theta[2]);
  return NODES.map((node) => theta[1] + spread * node);
}

/** From each node, the first node that it can reach and the probabilities from there on. */
function transitions(theta: Float64Array): { first: number; chances: number[] }[] {
  const [persistence, step] = [Math.tanh(theta[2]), Math.max(1 / Math.cosh(theta[2]), 0.02)];
  const moves = [];
  for (let from = 0; from < NODES.length; from++) {
    const chances: number[] = [];
    let [end, total] = [0, 0];
    for (; end < NODES.length; end++) {
      const distance = (NODES[end] - persistence * NODES[from]) / step;
      if (distance >= REACH) break;
      if (distance > -REACH) total += chances[chances.push(Math.exp(-0.5 * distance * distance)) - 1];
    }
    for (let at = 0; at < chances.length; at++) chances[at] /= total;
    moves.push({ first: end - chances.length, chances });
  }
  return moves;
}

function filterOf(column: ColumnProfile): Recurrence {
  const stationary = NODES.map((node) => Math.exp(-0.5 * node * node));
  const total = sum(stationary);
  const weights = new Float64Array(NODES.length);
  /** The state is the probability of each node at the next row. */
  return {
    start: () => stationary.map((weight) => weight / total),
    advance(theta, state, [values], from, scores) {
      const levels = logVariances(theta);
      const [precisions, moves] = [levels.map((level) => Math.exp(-level)), transitions(theta)];
      const heights = precisions.map(Math.sqrt);
      const lowest = precisions[NODES.length - 1];
      let logLikelihood = 0;
      for (let row = from; row < values.length; row++) {
        const half = 0.5 * (values[row] - theta[0]) ** 2;
        let density = 0;
        // The widest node's exponent is factored out and each probability gets 10⁻³⁰, so no density underflows to 0.
        for (let node = 0; node < NODES.length; node++) {
          density += weights[node] =
            (state[node] + 1e-30) * heights[node] * Math.exp(half * (lowest - precisions[node]));
          state[node] = 0;
        }
        const logDensity = Math.log(density) - half * lowest - 0.5 * LOG_TWO_PI;
        logLikelihood += logDensity;
        if (scores) scores.logDensity[row - from] = logDensity;
        for (let node = 0; node < NODES.length; node++) {
          const { first, chances } = moves[node];
          const weight = weights[node] / density;
          for (let at = 0; weight > 1e-14 && at < chances.length; at++) state[first + at] += weight * chances[at];
        }
      }
      scores?.location?.fill(theta[0]);
      return logLikelihood;
    },
    forecast: (theta, state) => [
      Array.from(logVariances(theta), (level, node) =>
        componentInOwnUnits(column, { weight: state[node], location: theta[0], scale: Math.exp(level / 2) }),
      ),
    ],
  };
}

function volatilityForm(column: ColumnProfile, meanSd: number, typicalLevel: number): ParametricForm {
  function logPrior(theta: Float64Array): number {
    const persistence = Math.tanh(theta[2]);
    return (
      normalPrior(theta, 0, 0, meanSd) +
      normalPrior(theta, 1, typicalLevel, CONSTANT_SD / (1 - persistence)) +
      normalPrior(Float64Array.of(persistence), 0, PERSISTENCE.mean, PERSISTENCE.sd) -
      (2 * Math.log(Math.cosh(theta[2])) + LOG_STATIONARY) +
      logVariancePrior(theta, 3, SHOCK_PRIOR)
    );
  }
  return {
    ...fromRecurrence(4, filterOf(column)),
    rowCost: 1200,
    samplePrior(random) {
      let persistence = 1;
      while (Math.abs(persistence) >= 1) persistence = PERSISTENCE.mean + PERSISTENCE.sd * random.normal();
      const level = typicalLevel + (CONSTANT_SD / (1 - persistence)) * random.normal();
      return Float64Array.of(
        meanSd * random.normal(),
        level,
        Math.atanh(persistence),
        sampleLogVariance(SHOCK_PRIOR, random),
      );
    },
    logPrior(theta, into) {
      if (into) addNumericalDerivatives(logPrior, theta, 1, into);
      return logPrior(theta);
    },
    guess: ([values]) => Float64Array.of(0, Math.log(variance(values) || 1) - 0.3, Math.atanh(0.9), Math.log(0.15)),
    simulate(theta, [{ length }], random) {
      const [persistence, shock] = [Math.tanh(theta[2]), Math.exp(theta[3] / 2)];
      let offset = shock * Math.cosh(theta[2]) * random.normal();
      const draw = (): number => {
        offset = persistence * offset + shock * random.normal();
        return theta[0] + Math.exp((theta[1] + offset) / 2) * random.normal();
      };
      return [Float64Array.from({ length }, draw)];
    },
    report: (theta) =>
      Object.entries({
        mean: inOwnUnits(column, theta[0]),
        typicalSd: column.scale * Math.exp(theta[1] / 2),
        persistence: Math.tanh(theta[2]),
        shockSd: Math.exp(theta[3] / 2),
      }),
  };
}

/** After Geweke (1995), whose priors for daily returns in per cent are the defaults. */
export const stochasticVolatility = modelType({
  summary: "Each column's log variance is an unseen autoregression.",
  engines: ['sgais'],
  options: {
    meanSd: meanSdOption,
    typicalSd: positive.default(0.1).describe("the prior's guess at the standard deviation of a row"),
  },
  factors: ({ meanSd, typicalSd }, context) =>
    numeric(context.responses).map((column) => ({
      ...describing([column]),
      parametric: volatilityForm(column, meanSd, 2 * Math.log(typicalSd)),
    })),
});
