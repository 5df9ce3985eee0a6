import { ConfigurationError } from '../errors.js';
import type { ColumnProfile, Grid } from '../models/context.js';
import { batchOf, NO_REQUIREMENTS, type RawRows } from '../monitor/batch.js';
import type { CandidateState } from '../monitor/candidate.js';
import { buildModelSet, settingsOf, type Setup } from '../monitor/model-set.js';
import { typeOf } from '../monitor/options.js';
import type { Segment } from '../monitor/segment.js';
import { withTemporaries } from '../numerics/pool.js';
import { type Codec, Damage } from './codec.js';
import { column, columns } from './columns.js';
import { array, arrayAlong, checked, given, named, nullable, optional, struct } from './combinators.js';
import { engineState } from './engines.js';
import type { FactorContext } from './factor-context.js';
import { boolean, count, floats, integer, number, text } from './primitives.js';
import { rowsOf, type RunContext, streamRow, widthOf } from './run-context.js';

const NO_CELLS = new Float64Array(0);

const profile = checked<ColumnProfile, unknown, number>(
  struct<ColumnProfile>({
    name: text,
    index: count,
    category: boolean,
    centre: number,
    scale: number,
    grid: nullable(struct<Grid>({ origin: number, step: number, counts: boolean })),
    levels: array(number),
  }),
  ({ index }, _, place) => (index === place ? null : `its index is ${index}`),
);

const sample = struct<RawRows, RunContext>({
  time: floats(),
  raw: named(
    'columns',
    given((context, { time }) => ({ width: widthOf(context), length: time.length }), columns(column)),
  ),
});

/** The factors of each model. They are not kept, since those of thousands of keys would fill the memory. */
function factorsOf(setup: Setup, { profiles, sample }: Segment): FactorContext[][] {
  if (!sample && setup.models.some((model) => typeOf(model).needsSample?.(model)))
    throw new Damage('the segment lacks the sample that their priors need');
  try {
    const { candidates } = buildModelSet(setup, profiles, sample);
    return withTemporaries(() => {
      const noRows = batchOf({ raw: profiles.map(() => NO_CELLS), time: NO_CELLS }, 0, profiles, NO_REQUIREMENTS, 0);
      return setup.models.map((model, place) => {
        const [{ engine }, { preset }] = [model, settingsOf(model, setup.options)];
        return candidates[place].parts.map(({ factor }) => ({
          factor,
          engine,
          preset,
          width: factor.select(noRows).length,
        }));
      });
    });
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    throw new Damage(`they do not suit the stored columns (${error.message.replace(/\.$/, '')})`);
  }
}

const candidate = struct<CandidateState, FactorContext[]>({
  parts: named('factors', arrayAlong(engineState)),
  logJacobianScored: number,
  logJacobianLearned: number,
  conditioningLogEvidence: number,
  conditioningVariance: number,
  reportedLogEvidence: number,
  diagnostic: nullable(text),
});

const candidates = arrayAlong(candidate);

/**
 * When a stream's last numeric column turns out to hold categories, its default models are replaced at once. The
 * segment that waits to be restarted then has the state of models that no longer exist.
 */
function hasFormerModels({ setup }: RunContext, { profiles }: Segment): boolean {
  return setup.layout.columns.every(({ kind }) => kind === 'category') && profiles.some(({ category }) => !category);
}

const currentCandidates: Codec<CandidateState[], RunContext, Segment> = {
  write: candidates.write,
  read: (stored, context, read) =>
    hasFormerModels(context, read) ? [] : candidates.read(stored, factorsOf(context.setup, read), read),
};

const startOf = (_: unknown, { start }: Segment): number => start;
const cursorOf = (_: unknown, { cursor }: Segment): number => cursor;

export const segment = struct<Segment, RunContext>({
  index: count,
  start: streamRow,
  scoredFrom: integer(startOf),
  profiles: array(profile, widthOf),
  ditherSeed: count,
  sample: optional(sample),
  candidates: currentCandidates,
  weights: checked(floats(), ({ length }, context, read) =>
    length === read.candidates.length || hasFormerModels(context, read)
      ? null
      : `expected length ${read.candidates.length}, found ${length}`,
  ),
  cursor: named('scoredTo', integer(startOf, rowsOf)),
  learned: named('learnedTo', integer(startOf, cursorOf)),
  reported: named('reportedTo', count),
});
