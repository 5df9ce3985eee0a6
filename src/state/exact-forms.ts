import type { RegressionPosterior } from '../models/parts/conjugate-regression.js';
import type { NormalWishart } from '../models/parts/normal-wishart.js';
import type { SeriesState } from '../models/parts/time-series.js';
import type { Counts } from '../models/types/categorical.js';
import type { Rate } from '../models/types/poisson.js';
import type { Repeats } from '../models/types/repeated-values.js';
import type { SparseState } from '../models/types/sparse-var.js';
import type { RunningScatter } from '../numerics/running-scatter.js';
import type { Codec } from './codec.js';
import { array, caseOf, given, named, nullable, pair, struct, union } from './combinators.js';
import { count, floats, integer, number, text } from './primitives.js';

const sizeGiven = (size: number): number => size;

/** Its context is its size. */
export const runningScatter = struct<RunningScatter, number>({
  size: integer(sizeGiven, sizeGiven),
  diagonal: floats(sizeGiven),
  upper: floats((size) => size ** 2),
});

// The context of each posterior is the form's prior, which is of the same shape and so gives the sizes.

const scatter = given((prior: { scatter: RunningScatter }) => prior.scatter.size, runningScatter);

const regression = struct<RegressionPosterior, RegressionPosterior>({
  scatter,
  noiseVariance: nullable(number),
  degrees: number,
});

const posteriors = {
  regression,
  'normal-wishart': struct<NormalWishart, NormalWishart>({ scatter, degrees: number, logDeterminant: number }),
  'time-series': struct<SeriesState, SeriesState>({
    posterior: named(
      'regression',
      given((prior) => prior.posterior, regression),
    ),
    lags: floats(({ lags }) => lags.length),
    lagCovariance: nullable(floats(({ lags }) => lags.length ** 2)),
  }),
  gamma: struct<Rate>({ shape: number, rate: number }),
  categorical: struct<Counts>({ counts: array(count), total: count }),
  'repeated-values': struct<Repeats, Repeats>({
    values: array(number),
    counts: array(count, (_, { values }) => values.length),
    remembered: count,
    rows: count,
    freshRows: count,
    total: number,
    fresh: given((prior) => prior.fresh, regression),
  }),
  'sparse-var': struct<SparseState, SparseState>({
    products: floats(({ products }) => products.length),
    rows: count,
    coefficients: array(
      floats(({ coefficients }) => coefficients[0].length),
      ({ coefficients }) => coefficients.length,
    ),
    variance: number,
    edges: array(pair(text, number)),
  }),
};

/** The state of any exact form. Its context is the form's `start()`. A form with a new shape needs a case above. */
export const exactPosterior = union<unknown, never>('family', posteriors, (prior) =>
  caseOf(posteriors, prior),
) as Codec<unknown>;
