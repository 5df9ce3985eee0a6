import type { ParameterScores } from '../detection/context.js';
import type { Batch, ColumnProfile } from '../models/context.js';
import { RETAINED_ROWS } from '../models/series/priors.js';
import { MOST_CLASSES } from '../models/types/logistic-regression.js';
import type { Columns } from '../numerics/columns.js';
import { softmax } from '../numerics/log-space.js';
import { withTemporaries } from '../numerics/pool.js';
import { Random } from '../numerics/random.js';
import { batchOf, type RawRows } from './batch.js';
import type { ModelEvidence } from './events.js';
import { type Held, heldRows, rowsBefore } from './held.js';
import { buildLineUp, type LineUp, type Setting } from './line-up.js';
import { typeOf } from './options.js';
import { blendScores } from './blend.js';
import { profileColumn, WARM_UP_ROWS } from './profile.js';
import {
  conditionRival,
  estimateRival,
  learnRival,
  type Rival,
  type RivalState,
  scoreRival,
  type Scores,
  spansSegments,
  startRival,
} from './rival.js';

/** A model less probable than this gives the detector no scores. */
const LEAST_SCORED = 0.05;

/** The rows since the last restart, and the rivals' state on them. */
export interface Segment {
  readonly index: number;
  readonly start: number;
  /** The evidence is conditional on the rows before this one. */
  readonly scoredFrom: number;
  readonly profiles: readonly ColumnProfile[];
  readonly salt: number;
  /** The warm-up rows, if some rival's prior depends on them. */
  readonly sample?: RawRows;
  readonly rivals: RivalState[];
  /**
   * How much each rival counts until the next batch. One that spans the segments has its probability here, and the
   * others have their shares of the rest.
   */
  weights: Float64Array;
  /** The first rows not yet scored, not yet learned, and not yet reported. */
  cursor: number;
  learned: number;
  reported: number;
}

/** Line-ups hold functions, so they stay out of the state and are built again after a restore. */
const lineUps = new WeakMap<Segment, LineUp>();

export function lineUpOf(segment: Segment, setting: Setting): LineUp {
  const lineUp = lineUps.get(segment) ?? buildLineUp(setting, segment.profiles, segment.sample);
  lineUps.set(segment, lineUp);
  return lineUp;
}

export function forgetLineUp(segment: Segment): void {
  lineUps.delete(segment);
}

function seedOf({ index }: Pick<Segment, 'index'>, { seed }: Setting): string {
  return `${seed}/segment ${index}`;
}

export function profilesOf(warmUp: Columns, { options, layout, target, models }: Setting): ColumnProfile[] {
  const types = models.map(typeOf);
  return layout.columns.map((column, place) =>
    profileColumn(column, place, warmUp[place], {
      standardize: options.standardize,
      discrete: types.some(({ discrete }) => discrete) && (target ?? place) === place,
      classes: place === target && types.some(({ classifies }) => classifies),
    }),
  );
}

/** What spreads a segment's discrete values over their steps. */
export function saltOf(index: number, setting: Setting): number {
  return new Random(seedOf({ index }, setting)).integer(2 ** 31);
}

export function openSegment(index: number, start: number, warmUpRows: number, held: Held, setting: Setting): Segment {
  const { options, models } = setting;
  const { raw, time } = heldRows(held, start, start + warmUpRows);
  const profiles = profilesOf(raw, setting);
  const needsSample = models.some((model) => typeOf(model).needsSample?.(model));
  const scoredFrom = start + (options.standardize ? warmUpRows : 0);
  const seed = seedOf({ index }, setting);
  const salt = saltOf(index, setting);
  const weights = softmax(models.map(() => 0));
  const segment: Segment = {
    index,
    start,
    scoredFrom,
    profiles,
    salt,
    ...(needsSample && { sample: { raw: raw.map((column) => column.slice()), time: time.slice() } }),
    rivals: [],
    weights,
    cursor: start,
    learned: start,
    reported: scoredFrom,
  };
  segment.rivals.push(...lineUpOf(segment, setting).rivals.map((rival) => startRival(rival, seed)));
  return segment;
}

/** By column, the step over which the rivals see its values spread, or 0. */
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

export function batchAt(segment: Segment, held: Held, setting: Setting, from: number, to: number): Batch {
  const { requirements } = lineUpOf(segment, setting);
  return batchOf(
    heldRows(held, from, to),
    from - segment.start,
    segment.profiles,
    requirements,
    segment.salt,
    rowsBefore(held, from),
  );
}

/** Gives a rival that spans the segments the densities that it gave to some rows, but for those that no rival scores. */
function addColumnDensities(
  segment: Segment,
  rival: Rival,
  state: RivalState,
  held: Held,
  setting: Setting,
  from: number,
  to: number,
): void {
  if (!spansSegments(rival)) return;
  const [{ factor, engine }] = rival.parts;
  const densities = heldRows(held, from, to).columnDensity.slice();
  const isLimited = lineUpOf(segment, setting).requirements.inputs.has(factor.responses[0]);
  const scored = isLimited ? batchAt(segment, held, setting, from, to).raw : null;
  for (let row = 0; row < densities.length; row++) {
    const isBlank = scored && factor.responses.every(({ index }) => Number.isNaN(scored[index][row]));
    if (isBlank || Number.isNaN(densities[row])) densities[row] = 0;
  }
  engine.score(state.parts[0], [densities], { logDensity: densities });
}

/**
 * Starts the rival at `place` afresh and takes it through the segment's rows again. If the first of them are gone, it
 * carries on from `logEvidence` instead, and says so.
 */
export function rejoin(segment: Segment, place: number, logEvidence: number, held: Held, setting: Setting): void {
  forgetLineUp(segment);
  const rival = lineUpOf(segment, setting).rivals[place];
  const state = { ...startRival(rival, seedOf(segment, setting)), reported: segment.rivals[place]?.reported ?? 0 };
  const from = Math.max(segment.start, segment.cursor - RETAINED_ROWS);
  for (let row = from; row < segment.cursor;) {
    const end = Math.min(boundaryAfter(segment, row, setting.options.batchSize), segment.cursor);
    scoreRival(rival, state, batchAt(segment, held, setting, row, end), false);
    if (end <= segment.learned) {
      addColumnDensities(segment, rival, state, held, setting, row, end);
      learnRival(rival, state, end === segment.scoredFrom);
    }
    if (end === segment.scoredFrom && end <= segment.learned) conditionRival(rival, state, 0);
    row = end;
  }
  if (from > segment.start) {
    conditionRival(rival, state, logEvidence);
    state.givenVariance +=
      rival.parts.reduce((total, { factor }) => total + (factor.parametric?.dimension ?? 10), 0) *
      Math.log(segment.cursor - segment.start);
    state.doubt = `the model was rebuilt at row ${segment.cursor}, and its evidence for the rows before ${from} is borrowed`;
  }
  segment.rivals[place] = state;
}

/**
 * Admits the class of the row at the cursor if it is new. Returns the first row, up to `end`, with another new one.
 * A late fraction is taken for a measurement, since each new class costs a rebuild.
 */
function admitClasses(segment: Segment, held: Held, setting: Setting, end: number): number {
  const target = setting.target === null ? null : segment.profiles[setting.target];
  const { rivals } = lineUpOf(segment, setting);
  if (!target || !rivals.some(({ parts }) => parts[0].factor.classes)) return end;
  const { levels } = target;
  const values = heldRows(held, segment.cursor, end).raw[target.index];
  const isNew = (value: number): boolean =>
    levels.length < MOST_CLASSES && Number.isInteger(value) && !levels.includes(value);
  if (isNew(values[0])) {
    levels.push(values[0]);
    rivals.forEach((rival, place) => {
      if (levels.length <= (rival.parts[0].factor.classes ?? Infinity)) return;
      rejoin(segment, place, estimateRival(rival, segment.rivals[place]).logEvidence, held, setting);
    });
  }
  const next = values.findIndex(isNew);
  return next < 0 ? end : segment.cursor + next;
}

/**
 * Scores rows from the cursor towards `limit`, and leaves the rivals' joint view of them in `held`. Returns the scores of
 * the probable models' parameters, unless the detector has `examined` all the rows already.
 */
export function scoreSegment(
  segment: Segment,
  held: Held,
  setting: Setting,
  limit: number,
  examined: number,
): ParameterScores[] {
  const [start, end] = [segment.cursor, admitClasses(segment, held, setting, limit)];
  const lineUp = lineUpOf(segment, setting);
  const spanning = lineUp.rivals.map(spansSegments);
  const rest = 1 - (segment.weights[spanning.indexOf(true)] ?? 0);
  const found: ParameterScores[] = [];
  withTemporaries(() => {
    const batch = batchAt(segment, held, setting, start, end);
    const scores = lineUp.rivals.map((rival, model) => {
      const probability = rest * segment.weights[model];
      const isWatched = spanning.includes(true) && typeOf(setting.models[model]).isPerColumn?.(setting.models[model]);
      const parameters = end > examined && probability >= LEAST_SCORED && !isWatched ? ([] as Scores[][]) : undefined;
      const own = scoreRival(rival, segment.rivals[model], batch, setting.target !== null, parameters);
      const weight = probability / (parameters?.flat().length ?? 1);
      parameters?.forEach((each, part) =>
        each.forEach((scores, coordinate) =>
          found.push({
            model,
            part,
            coordinate,
            weight,
            isRecurrent: Boolean(rival.parts[part].factor.parametric?.recurrence),
            start,
            ...scores,
          }),
        ),
      );
      return own;
    });
    const weights = segment.weights.map((weight, place) => (spanning[place] && spanning.includes(false) ? 0 : weight));
    blendScores(scores, { ...segment, weights }, batch, lineUp, setting, heldRows(held, start, end));
  });
  segment.cursor = end;
  return found;
}

function logPriorWeights({ models }: Setting): number[] {
  return models.map(({ priorWeight = 1 }) => Math.log(priorWeight));
}

/** The warm-up rows count here, or the first scored rows would be judged by rivals known to be hopeless. */
export function reweigh(segment: Segment, setting: Setting): void {
  const priors = logPriorWeights(setting);
  const evidences = lineUpOf(segment, setting).rivals.map((rival, place) => {
    const state = segment.rivals[place];
    return (
      estimateRival(rival, state).logEvidence + (state.doubt ? segment.rivals[0].given : state.given) + priors[place]
    );
  });
  const spanning = lineUpOf(segment, setting).rivals.map(spansSegments);
  const [whole, rest] = [
    softmax(evidences),
    softmax(evidences.map((each, place) => (spanning[place] ? -Infinity : each))),
  ];
  segment.weights = whole.map((probability, place) => (spanning[place] ? probability : rest[place]));
}

/** Has every rival learn the rows scored so far. At the stream's end, and the warm-up's, it spares no effort. */
export function learnSegment(segment: Segment, held: Held, setting: Setting, final: boolean): void {
  const warmedUp = segment.learned < segment.scoredFrom;
  lineUpOf(segment, setting).rivals.forEach((rival, place) => {
    const state = segment.rivals[place];
    addColumnDensities(segment, rival, state, held, setting, segment.learned, segment.cursor);
    learnRival(rival, state, final || warmedUp);
    if (warmedUp) conditionRival(rival, state, 0);
  });
  segment.learned = segment.cursor;
  reweigh(segment, setting);
}

/** The rivals' standing, with each one's gain since `reported`. */
export function standings(segment: Segment, setting: Setting): [name: string, ModelEvidence][] {
  const { rivals } = lineUpOf(segment, setting);
  const estimates = rivals.map((rival, place) => estimateRival(rival, segment.rivals[place]));
  const priors = logPriorWeights(setting);
  const probabilities = softmax(estimates.map(({ logEvidence }, place) => logEvidence + priors[place]));
  return estimates.map(({ logEvidence, variance, annealingSteps, diagnostic }, place) => [
    rivals[place].name,
    {
      logEvidence,
      conditionalLogEvidence: logEvidence - segment.rivals[place].reported,
      standardError: segment.learned > segment.scoredFrom ? Math.sqrt(variance) : 0,
      probability: probabilities[place],
      engine: rivals[place].engine,
      annealingSteps,
      health: diagnostic ? 'rough' : 'ok',
      ...(diagnostic && { healthReason: diagnostic }),
    },
  ]);
}
