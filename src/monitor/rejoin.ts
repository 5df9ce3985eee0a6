// Candidates that join a segment late, or are rebuilt in it: for a new class of the target, or for a cycle.
import { RETAINED_ROWS } from '../models/series/priors.js';
import { MOST_CLASSES } from '../models/types/logistic-regression.js';
import { conditionCandidate, estimateCandidate, learnCandidate, scoreCandidate, startCandidate } from './candidate.js';
import { addColumnDensities, candidateEvidence, reweigh } from './learn.js';
import type { Setup } from './model-set.js';
import type { ResolvedModel } from './options.js';
import { type RetainedRows, retainedRows } from './row-buffer.js';
import { batchAt, boundaryAfter, modelSetOf, seedOf, type Segment } from './segment.js';

/**
 * Starts the candidate at `place` afresh and takes it through the segment's rows again. If the first of them are gone, it
 * carries on from `logEvidence` instead, and says so.
 */
function rejoin(segment: Segment, place: number, logEvidence: number, retained: RetainedRows, setup: Setup): void {
  const candidate = modelSetOf(segment, setup).candidates[place];
  const state = {
    ...startCandidate(candidate, seedOf(segment, setup)),
    reportedLogEvidence: segment.candidates[place]?.reportedLogEvidence ?? 0,
  };
  const from = Math.max(segment.start, segment.cursor - RETAINED_ROWS);
  for (let row = from; row < segment.cursor;) {
    const end = Math.min(boundaryAfter(segment, row, setup.options.batchSize), segment.cursor);
    scoreCandidate(candidate, state, batchAt(segment, retained, setup, row, end), false);
    if (end <= segment.learned) {
      addColumnDensities(segment, candidate, state, retained, setup, row, end);
      learnCandidate(candidate, state, end === segment.scoredFrom);
    }
    if (end === segment.scoredFrom && end <= segment.learned) conditionCandidate(candidate, state, 0);
    row = end;
  }
  if (from > segment.start) {
    conditionCandidate(candidate, state, logEvidence);
    state.conditioningVariance +=
      candidate.parts.reduce((total, { factor }) => total + (factor.parametric?.dimension ?? 10), 0) *
      Math.log(segment.cursor - segment.start);
    state.diagnostic = `the model was rebuilt at row ${segment.cursor}, and its evidence for the rows before ${from} is borrowed`;
  }
  segment.candidates[place] = state;
}

/**
 * Admits the class of the row at the cursor if it is new. Returns the first row, up to `end`, with another new one.
 * A late fraction is taken for a measurement, since each new class costs a rebuild.
 */
export function admitClasses(segment: Segment, retained: RetainedRows, setup: Setup, end: number): number {
  const [{ target }, { candidates }] = [setup, modelSetOf(segment, setup)];
  if (target === null || !candidates.some(({ parts }) => parts[0].factor.classes)) return end;
  let { levels } = segment.profiles[target];
  const values = retainedRows(retained, segment.cursor, end).raw[target];
  const isNew = (value: number): boolean =>
    levels.length < MOST_CLASSES && Number.isInteger(value) && !levels.includes(value);
  if (isNew(values[0])) {
    levels = [...levels, values[0]];
    segment.profiles = segment.profiles.with(target, { ...segment.profiles[target], levels });
    candidates.forEach((candidate, place) => {
      if (levels.length <= (candidate.parts[0].factor.classes ?? Infinity)) return;
      rejoin(segment, place, estimateCandidate(candidate, segment.candidates[place]).logEvidence, retained, setup);
    });
  }
  const next = values.findIndex(isNew);
  return next < 0 ? end : segment.cursor + next;
}

/**
 * Adds a model to the segment, or replaces the one of that name. If the first rows are gone, it carries on from the
 * evidence of that one, or else of the best. Returns the setup with the new list of models.
 */
export function joinModel(segment: Segment, model: ResolvedModel, retained: RetainedRows, before: Setup): Setup {
  const evidences = candidateEvidence(segment, before).map(([, { logEvidence }]) => logEvidence);
  const known = before.models.findIndex(({ name }) => name === model.name);
  const place = known < 0 ? before.models.length : known;
  const setup = { ...before, models: before.models.toSpliced(place, 1, model) };
  rejoin(segment, place, evidences[known] ?? Math.max(...evidences), retained, setup);
  reweigh(segment, setup);
  return setup;
}
