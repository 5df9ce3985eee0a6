import { ConfigurationError } from '../errors.js';
import type { ColumnProfile, Grid } from '../models/context.js';
import { batchOf, NO_REQUIREMENTS, type RawRows } from '../monitor/batch.js';
import { buildLineUp, type Setting, settingsOf } from '../monitor/line-up.js';
import { typeOf } from '../monitor/options.js';
import type { RivalState } from '../monitor/rival.js';
import type { Segment } from '../monitor/segment.js';
import { withTemporaries } from '../numerics/pool.js';
import { type Codec, Damage } from './codec.js';
import { array, checked, given, named, nullable, optional, struct } from './combinators.js';
import { engineState } from './engines.js';
import type { FactorContext } from './factor-context.js';
import { boolean, count, floats, integer, number, text } from './primitives.js';
import { column, columns } from './columns.js';
import type { RunContext } from './run.js';

const NO_CELLS = new Float64Array(0);

const widthOf = ({ setting }: RunContext): number => setting.layout.columns.length;
const rowsOf = ({ rows }: RunContext): number => rows;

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
function factorsOf(setting: Setting, { profiles, sample }: Segment): FactorContext[][] {
  if (!sample && setting.models.some((model) => typeOf(model).needsSample?.(model)))
    throw new Damage('the segment lacks the sample that their priors need');
  try {
    const { rivals } = buildLineUp(setting, profiles, sample);
    return withTemporaries(() => {
      const noRows = batchOf({ raw: profiles.map(() => NO_CELLS), time: NO_CELLS }, 0, profiles, NO_REQUIREMENTS, 0);
      return setting.models.map((model, place) => {
        const [{ engine }, { preset }] = [model, settingsOf(model, setting.options)];
        return rivals[place].parts.map(({ factor }) => ({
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

const candidate = struct<RivalState, FactorContext[]>({
  parts: named(
    'factors',
    array(
      given((factors, place) => factors[place], engineState),
      (factors) => factors.length,
    ),
  ),
  unitsScored: named('logJacobianScored', number),
  unitsLearned: named('logJacobianLearned', number),
  given: named('conditioningLogEvidence', number),
  givenVariance: named('conditioningVariance', number),
  reported: named('reportedLogEvidence', number),
  doubt: named('diagnostic', nullable(text)),
});

const candidates = array<RivalState, FactorContext[][], unknown>(
  given((models, place) => models[place], candidate),
  (models) => models.length,
);

/**
 * When a stream's last numeric column turns out to hold categories, its default models are replaced at once. The
 * segment that waits to be restarted then has the state of models that no longer exist.
 */
function hasFormerModels({ setting }: RunContext, { profiles }: Segment): boolean {
  return setting.layout.columns.every(({ kind }) => kind === 'category') && profiles.some(({ category }) => !category);
}

const currentCandidates: Codec<RivalState[], RunContext, Segment> = {
  write: candidates.write,
  read: (stored, context, read) =>
    hasFormerModels(context, read) ? [] : candidates.read(stored, factorsOf(context.setting, read), read),
};

export const segment = struct<Segment, RunContext>({
  index: count,
  start: integer(0, rowsOf),
  scoredFrom: integer((_, { start }) => start),
  profiles: array(profile, widthOf),
  salt: named('ditherSeed', count),
  sample: optional(sample),
  rivals: named('candidates', currentCandidates),
  weights: checked(floats(), ({ length }, context, read) =>
    length === read.rivals.length || hasFormerModels(context, read)
      ? null
      : `expected length ${read.rivals.length}, found ${length}`,
  ),
  cursor: named(
    'scoredTo',
    integer((_, { start }) => start, rowsOf),
  ),
  learned: named(
    'learnedTo',
    integer(
      (_, { start }) => start,
      (_, { cursor }) => cursor,
    ),
  ),
  reported: named('reportedTo', count),
});
