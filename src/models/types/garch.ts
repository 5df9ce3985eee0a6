import { logSumExp } from '../../numerics/log-space.js';
import { LOG_TWO_PI } from '../../numerics/special.js';
import { present, variance } from '../../numerics/statistics.js';
import { componentInOwnUnits } from '../component.js';
import { type ColumnProfile, inOwnUnits, numeric } from '../context.js';
import { describing, modelType, type OptionsOf, type ParametricForm, type Recurrence } from '../model.js';
import { normalLawOption, normalPrior, positive } from '../parts/priors.js';
import { fromRecurrence } from '../parts/recurrence.js';

export const meanSdOption = positive.default(0.1).describe('prior standard deviation of the mean return');

const garchOptions = {
  meanSd: meanSdOption,
  logConstant: normalLawOption(-6.8, 2.1972).describe('normal prior of the log of the constant in the variance'),
  firstVariance: positive.optional().describe("the first row's variance; by default, that of the sample"),
};

type Options = OptionsOf<typeof garchOptions>;

/** θ is the mean β, log α, and the logs of γ and δ over 1 − γ − δ. */
function unpack(theta: Float64Array): { mean: number; constant: number; reaction: number; persistence: number } {
  const normaliser = logSumExp([0, theta[2], theta[3]]);
  const [reaction, persistence] = [Math.exp(theta[2] - normaliser), Math.exp(theta[3] - normaliser)];
  return { mean: theta[0], constant: Math.exp(theta[1]), reaction, persistence };
}

function garchForm(column: ColumnProfile, { meanSd, logConstant }: Options, firstVariance: number): ParametricForm {
  /** The state is the next row's variance. */
  const recurrence: Recurrence = {
    start: () => Float64Array.of(firstVariance),
    advance(theta, state, [values], from, scores) {
      const { mean, constant, reaction, persistence } = unpack(theta);
      let [spread, total] = [state[0], 0];
      for (let row = from; row < values.length; row++) {
        const square = (values[row] - mean) ** 2;
        const logDensity = -0.5 * (LOG_TWO_PI + Math.log(spread) + square / spread);
        total += logDensity;
        if (scores) scores.logDensity[row - from] = logDensity;
        spread = constant + reaction * square + persistence * spread;
      }
      scores?.location?.fill(mean);
      state[0] = spread;
      return total;
    },
    forecast: (theta, [spread]) => [[componentInOwnUnits(column, { location: theta[0], scale: Math.sqrt(spread) })]],
  };
  return {
    ...fromRecurrence(4, recurrence),
    rowCost: 20,
    samplePrior(random) {
      const [rest, ...shares] = [0, 1, 2].map(() => random.gamma(1));
      const logRatios = shares.map((share) => Math.log(share / rest));
      return Float64Array.of(
        meanSd * random.normal(),
        logConstant.mean + logConstant.sd * random.normal(),
        ...logRatios,
      );
    },
    /** γ and δ are uniform on their triangle. */
    logPrior(theta, into) {
      const { reaction, persistence } = unpack(theta);
      if (into) {
        into.gradient[2] += 1 - 3 * reaction;
        into.gradient[3] += 1 - 3 * persistence;
      }
      if (into?.curvature) {
        into.curvature[2 * 4 + 2] += 3 * reaction * (1 - reaction);
        into.curvature[3 * 4 + 2] -= 3 * reaction * persistence;
        into.curvature[3 * 4 + 3] += 3 * persistence * (1 - persistence);
      }
      const shares = Math.LN2 + theta[2] + theta[3] - 3 * logSumExp([0, theta[2], theta[3]]);
      return (
        shares + normalPrior(theta, 0, 0, meanSd, into) + normalPrior(theta, 1, logConstant.mean, logConstant.sd, into)
      );
    },
    guess: ([values]) => Float64Array.of(0, Math.log(0.1 * (variance(values) || firstVariance)), 0, Math.log(8)),
    simulate(theta, [{ length }], random) {
      const { mean, constant, reaction, persistence } = unpack(theta);
      let spread = firstVariance;
      const draw = (): number => {
        const shock = Math.sqrt(spread) * random.normal();
        spread = constant + reaction * shock * shock + persistence * spread;
        return mean + shock;
      };
      return [Float64Array.from({ length }, draw)];
    },
    report(theta) {
      const { mean, constant, reaction, persistence } = unpack(theta);
      return Object.entries({
        mean: inOwnUnits(column, mean),
        constant: constant * column.scale ** 2,
        reaction,
        persistence,
      });
    },
  };
}

/** After Geweke (1995), whose priors for daily returns in per cent are the defaults. */
export const garch = modelType({
  summary: "GARCH(1,1): each column's variance follows its last squared shock and its own last value.",
  engines: ['sgais'],
  needsSample: ({ firstVariance }) => firstVariance === undefined,
  options: garchOptions,
  factors: (options, context) =>
    numeric(context.responses).map((column) => {
      const firstVariance = options.firstVariance ?? (variance(present(context.sample().values[column.index])) || 1);
      return { ...describing([column]), parametric: garchForm(column, options, firstVariance) };
    }),
});
