import { z } from 'zod';
import type { Engine } from './context.js';
import { autoregressive } from './types/autoregressive.js';
import { categorical } from './types/categorical.js';
import { dirichletProcessMixture } from './types/dirichlet-process-mixture.js';
import { garch } from './types/garch.js';
import { gaussian } from './types/gaussian.js';
import { gaussianMixture } from './types/gaussian-mixture.js';
import { linearBallisticAccumulator } from './types/linear-ballistic-accumulator.js';
import { linearRegression } from './types/linear-regression.js';
import { logisticRegression } from './types/logistic-regression.js';
import { perColumn } from './types/per-column.js';
import { poisson } from './types/poisson.js';
import { poissonPanel } from './types/poisson-panel.js';
import { poissonRegression } from './types/poisson-regression.js';
import { probitRegression } from './types/probit-regression.js';
import { repeatedValues } from './types/repeated-values.js';
import { seasonal } from './types/seasonal.js';
import { sparseVar } from './types/sparse-var.js';
import { stochasticFrontier } from './types/stochastic-frontier.js';
import { stochasticVolatility } from './types/stochastic-volatility.js';
import { studentT } from './types/student-t.js';
import { trend } from './types/trend.js';
import { vectorAutoregression } from './types/vector-autoregression.js';
import { weibullCopula } from './types/weibull-copula.js';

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
  'per-column': perColumn,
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
