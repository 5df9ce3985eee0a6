import type { Batch, ColumnProfile } from '../models/context.js';
import type { Columns } from '../numerics/columns.js';
import { softmax } from '../numerics/log-space.js';
import { Random } from '../numerics/random.js';
import { batchOf, type RawRows } from './batch.js';
import { type CandidateState, startCandidate } from './candidate.js';
import { buildModelSet, type ModelSet, type Setup } from './model-set.js';
import { typeOf } from './options.js';
import { profileColumn, WARM_UP_ROWS } from './profile.js';
import { type RetainedRows, retainedRows, rowsBefore } from './row-buffer.js';

/** The rows since the last restart, and the candidates' state on them. */
export interface Segment {
  readonly index: number;
  readonly start: number;
  /** The evidence is conditional on the rows before this one. */
  readonly scoredFrom: number;
  /** Replaced when the target shows a new class. */
  profiles: readonly ColumnProfile[];
  readonly ditherSeed: number;
  /** The warm-up rows, if some candidate's prior depends on them. */
  readonly sample?: RawRows;
  readonly candidates: CandidateState[];
  /**
   * How much each candidate counts until the next batch. One that spans the segments has its probability here, and the
   * others have their shares of the rest.
   */
  weights: Float64Array;
  /** The first rows not yet scored, not yet learned, and not yet reported. */
  cursor: number;
  learned: number;
  reported: number;
}

/** Model sets hold functions, so they stay out of the state. One is built again when its profiles or models are replaced. */
const modelSets = new WeakMap<Segment['profiles'], { readonly models: Setup['models']; readonly set: ModelSet }>();

export function modelSetOf({ profiles, sample }: Segment, setup: Setup): ModelSet {
  const { models } = setup;
  if (modelSets.get(profiles)?.models !== models)
    modelSets.set(profiles, { models, set: buildModelSet(setup, profiles, sample) });
  return modelSets.get(profiles)!.set;
}

/** Frees the memory of a segment's model set until it is next needed. */
export function forgetModelSet({ profiles }: Segment): void {
  modelSets.delete(profiles);
}

export function seedOf({ index }: Pick<Segment, 'index'>, { seed }: Setup): string {
  return `${seed}/segment ${index}`;
}

export function profilesOf(warmUp: Columns, { options, layout, target, models }: Setup): ColumnProfile[] {
  const types = models.map(typeOf);
  return layout.columns.map((column, place) =>
    profileColumn(column, place, warmUp[place], {
      standardize: options.standardize,
      discrete: types.some(({ discrete }) => discrete) && (target ?? place) === place,
      classes: place === target && types.some(({ classifies }) => classifies),
    }),
  );
}

/** Seeds the dither that spreads a segment's discrete values over their steps. */
export function ditherSeedOf(index: number, setup: Setup): number {
  return new Random(seedOf({ index }, setup)).integer(2 ** 31);
}

export function openSegment(
  index: number,
  start: number,
  warmUpRows: number,
  retained: RetainedRows,
  setup: Setup,
): Segment {
  const { options, models } = setup;
  const { raw, time } = retainedRows(retained, start, start + warmUpRows);
  const profiles = profilesOf(raw, setup);
  const needsSample = models.some((model) => typeOf(model).needsSample?.(model));
  const scoredFrom = start + (options.standardize ? warmUpRows : 0);
  const seed = seedOf({ index }, setup);
  const ditherSeed = ditherSeedOf(index, setup);
  const weights = softmax(models.map(() => 0));
  const segment: Segment = {
    index,
    start,
    scoredFrom,
    profiles,
    ditherSeed,
    ...(needsSample && { sample: { raw: raw.map((column) => column.slice()), time: time.slice() } }),
    candidates: [],
    weights,
    cursor: start,
    learned: start,
    reported: scoredFrom,
  };
  segment.candidates.push(...modelSetOf(segment, setup).candidates.map((candidate) => startCandidate(candidate, seed)));
  return segment;
}

/** By column, the step over which the candidates see its values spread, or 0. */
export function gridSteps(segment: Segment | null): number[] {
  return segment?.profiles.map(({ grid }) => grid?.step ?? 0) ?? [];
}

/** Batches double from the segment's start until they reach the multiples of the batch size. */
export function boundaryAfter(
  { start, scoredFrom }: Pick<Segment, 'start' | 'scoredFrom'>,
  row: number,
  batchSize: number,
): number {
  if (row < scoredFrom) return scoredFrom;
  let doubled = WARM_UP_ROWS;
  while (start + doubled <= row) doubled *= 2;
  const regular = batchSize * (Math.floor(row / batchSize) + 1);
  return doubled < batchSize ? Math.min(start + doubled, regular) : regular;
}

export function batchAt(segment: Segment, retained: RetainedRows, setup: Setup, from: number, to: number): Batch {
  const { requirements } = modelSetOf(segment, setup);
  return batchOf(
    retainedRows(retained, from, to),
    from - segment.start,
    segment.profiles,
    requirements,
    segment.ditherSeed,
    rowsBefore(retained, from),
  );
}
