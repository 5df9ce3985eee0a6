import type { PartitionsState } from '../inference/allocations/engine.js';
import { runsExactly } from '../inference/choose.js';
import type { ExactState } from '../inference/engine.js';
import type { RecurrentState } from '../inference/recurrent.js';
import type { SgaisState } from '../inference/sgais.js';
import type { Codec } from './codec.js';
import { array, checked, given, named, nonEmpty, nullable, optional, struct, union } from './combinators.js';
import { exactPosterior } from './exact-forms.js';
import { dimensionOf, type FactorContext, factorRows, point } from './factor-context.js';
import { count, floats, integer, number, random } from './primitives.js';
import { quadratic, sampler } from './samplers.js';

const exact = struct<ExactState, FactorContext>({
  posterior: checked(
    nullable(given(({ factor }: FactorContext) => factor.exact?.start(), exactPosterior)),
    (posterior, { factor }) => (posterior === null && !factor.spansSegments ? 'expected an object, found null' : null),
  ),
  scored: named('logEvidenceScored', number),
  learned: named('logEvidenceLearned', number),
  variance: optional(number),
});

const sgais = struct<SgaisState, FactorContext>({ random, sampler, pending: factorRows });

const recurrentState: Codec<Float64Array, FactorContext> = floats(
  (context) => context.factor.parametric?.recurrence?.start(new Float64Array(dimensionOf(context))).length ?? 0,
);

const particle = struct<RecurrentState['plugIn'], FactorContext>({ theta: point, recurrentState });

const recurrent = struct<RecurrentState, FactorContext>({
  random,
  window: factorRows,
  learned: named(
    'learnedRows',
    integer(0, (_, { window }) => window.length),
  ),
  age: count,
  plugIn: particle,
  particles: nonEmpty(particle),
  logWeights: floats((_, { particles }) => particles.length),
  archive: nullable(
    struct<NonNullable<RecurrentState['archive']>, FactorContext>({
      expansion: quadratic,
      additions: count,
      recurrentState,
    }),
  ),
  steps: count,
});

const clusterCount = ({ factor }: FactorContext, cells: number[]): number => factor.allocation?.start(cells).count ?? 0;

const labels: Codec<number[], number> = array(integer(0, (clusters) => clusters - 1));

const partition = struct<PartitionsState['particles'][number], FactorContext>({
  cells: named(
    'clusterStatistics',
    checked(array(number), (cells, context) =>
      Number.isInteger(clusterCount(context, cells)) ? null : 'its length is not that of a whole number of clusters',
    ),
  ),
  labels: given((context, { cells }) => clusterCount(context, cells), labels),
  assignedRows: integer((_, read) => read.labels.length),
  concentration: number,
});

const partitions = struct<PartitionsState, FactorContext>({
  random,
  window: factorRows,
  particles: checked(nonEmpty(partition), (all, _, { window }) => {
    const { length } = all[0].labels;
    const agree = length <= window.length && all.every((each) => each.labels.length === length);
    return agree ? null : 'their labels are not of the same rows of the window';
  }),
  logEvidence: number,
  variance: number,
  annealingSteps: count,
});

/** The state of one factor's engine, which must be the engine that `engineFor` gives it. */
export const engineState = union<unknown, FactorContext>(
  'engine',
  { exact, sgais, recurrent, partitions },
  ({ factor, engine }) => {
    if (runsExactly(factor, engine)) return 'exact';
    if (!factor.parametric) return 'partitions';
    return factor.parametric.recurrence ? 'recurrent' : 'sgais';
  },
);
