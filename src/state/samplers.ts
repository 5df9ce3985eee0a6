import type { Population } from '../inference/anneal.js';
import type { Approximation } from '../inference/laplace/approximation.js';
import type { Archive } from '../inference/laplace/archive.js';
import type { Correction } from '../inference/laplace/correction.js';
import type { LaplacePhase } from '../inference/laplace/phase.js';
import type { ParticlePhase } from '../inference/particle-phase.js';
import type { PublishedState } from '../inference/published.js';
import type { Reservoir } from '../inference/reservoir.js';
import type { SmcLaplaceState } from '../inference/smc-laplace.js';
import type { Cholesky } from '../numerics/cholesky.js';
import type { Quadratic } from '../numerics/quadratic.js';
import type { Codec } from './codec.js';
import { checked, named, nullable, struct, union } from './combinators.js';
import { dimensionOf, type FactorContext, factorRows, matrix, point } from './factor-context.js';
import { boolean, count, floats, integer, number } from './primitives.js';

export const quadratic = struct<Quadratic, FactorContext>({
  anchor: point,
  value: number,
  gradient: point,
  curvature: matrix,
});

/** Points end to end. */
const particles: Codec<Float64Array, FactorContext> = checked(floats(), ({ length }, context) =>
  length > 0 && length % dimensionOf(context) === 0
    ? null
    : `expected a length that is a positive multiple of ${dimensionOf(context)}, found ${length}`,
);

const reservoir = struct<Reservoir, FactorContext>({
  rows: factorRows,
  offered: integer((_, { rows }) => rows.length),
});

const archive = struct<Archive, FactorContext>({
  expansion: quadratic,
  centre: point,
  origin: point,
  checked: point,
  reservoir,
  variance: number,
});

const laplaceApproximation = struct<Approximation, FactorContext>({
  mode: point,
  windowExpansion: quadratic,
  archive: nullable(archive),
  precision: struct<Cholesky, FactorContext>({ size: integer(dimensionOf, dimensionOf), lower: matrix }),
  peak: number,
  converged: boolean,
});

const laplacePhase = struct<LaplacePhase, FactorContext>({
  laplace: named('approximation', laplaceApproximation),
  correction: struct<Correction>({ logRatio: number, variance: number, steps: count, close: boolean, rough: boolean }),
  multimodal: boolean,
  unexplained: number,
  rowsAtCorrection: count,
  peakAtCorrection: number,
  shortfall: number,
  anchor: point,
  unfittedRows: count,
  expansionBudget: number,
  annealingSteps: number,
});

const particlePhase = struct<ParticlePhase, FactorContext>({
  particles,
  logEvidence: number,
  variance: number,
  stepSize: number,
});

/** The state of SGAIS on any preset. */
export const sampler = union<unknown, FactorContext>(
  'algorithm',
  {
    default: struct<SmcLaplaceState, FactorContext>({
      window: factorRows,
      phase: union<SmcLaplaceState['phase'], FactorContext>('method', {
        particles: particlePhase,
        laplace: laplacePhase,
      }),
      annealingSteps: count,
      nextLaplaceTrial: count,
    }),
    published: struct<PublishedState, FactorContext>({
      population: struct<Population, FactorContext>({
        particles,
        logWeights: floats((context, read) => read.particles.length / dimensionOf(context)),
      }),
      earlier: named('reservoir', reservoir),
      logEvidence: number,
      variance: number,
      annealingSteps: count,
      diverged: boolean,
    }),
  },
  ({ preset }) => (preset === 'default' ? 'default' : 'published'),
);
