import { z } from 'zod';
import { autoregressive } from './autoregressive.js';
import { categorical } from './categorical.js';
import { dirichletProcessMixture } from './dirichlet-process-mixture.js';
import { garch } from './garch.js';
import { gaussianMixture } from './gaussian-mixture.js';
import { gaussian } from './gaussian.js';
import { linearBallisticAccumulator } from './linear-ballistic-accumulator.js';
import { linearRegression } from './linear-regression.js';
import { logisticRegression } from './logistic-regression.js';
import type { Engine } from './model.js';
import { poissonPanel } from './poisson-panel.js';
import { poissonRegression } from './poisson-regression.js';
import { poisson } from './poisson.js';
import { probitRegression } from './probit-regression.js';
import { repeatedValues } from './repeated-values.js';
import { seasonal } from './seasonal.js';
import { sparseVar } from './sparse-var.js';
import { stochasticFrontier } from './stochastic-frontier.js';
import { stochasticVolatility } from './stochastic-volatility.js';
import { studentT } from './student-t.js';
import { trend } from './trend.js';
import { vectorAutoregression } from './vector-autoregression.js';
import { weibullCopula } from './weibull-copula.js';

/** Every built-in model, under the name that a configuration's `type` uses. */
export const modelTypes = {
  gaussian,
  'student-t': studentT,
  'gaussian-mixture': gaussianMixture,
  autoregressive,
  trend,
  seasonal,
  poisson,
  'repeated-values': repeatedValues,
  categorical,
  'linear-regression': linearRegression,
  'logistic-regression': logisticRegression,
  'probit-regression': probitRegression,
  'poisson-regression': poissonRegression,
  'vector-autoregression': vectorAutoregression,
  'sparse-var': sparseVar,
  garch,
  'stochastic-volatility': stochasticVolatility,
  'dirichlet-process-mixture': dirichletProcessMixture,
  'weibull-copula': weibullCopula,
  'linear-ballistic-accumulator': linearBallisticAccumulator,
  'stochastic-frontier': stochasticFrontier,
  'poisson-panel': poissonPanel,
};

export type ModelTypeName = keyof typeof modelTypes;

export interface ModelTypeDescription {
  type: string;
  summary: string;
  /** The default comes first. */
  engines: Engine[];
  options: { name: string; description: string; default?: unknown }[];
}

/** The built-in model types and their options, read from the schemas that validate them. */
export function describeModelTypes(): ModelTypeDescription[] {
  return Object.entries(modelTypes).map(([type, { summary, engines, options }]) => {
    const defaults: Record<string, unknown> = z.object(options).parse({});
    return {
      type,
      summary,
      engines: [...engines],
      options: Object.entries<z.ZodType>(options).map(([name, schema]) => ({
        name,
        description: schema.description ?? '',
        ...(defaults[name] !== undefined && { default: defaults[name] }),
      })),
    };
  });
}
