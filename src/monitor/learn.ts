// The candidates learn at fixed row counts, and their evidence sets their weights until the next.
import { softmax } from '../numerics/log-space.js';
import {
  type Candidate,
  type CandidateState,
  conditionCandidate,
  estimateCandidate,
  learnCandidate,
  spansSegments,
} from './candidate.js';
import type { ModelEvidence } from './events.js';
import type { Setup } from './model-set.js';
import { type RetainedRows, retainedRows } from './row-buffer.js';
import { batchAt, modelSetOf, type Segment } from './segment.js';

/** Gives a candidate that spans the segments the densities that it gave to some rows, but for those that no candidate scores. */
export function addColumnDensities(
  segment: Segment,
  candidate: Candidate,
  state: CandidateState,
  retained: RetainedRows,
  setup: Setup,
  from: number,
  to: number,
): void {
  if (!spansSegments(candidate)) return;
  const [{ factor, engine }] = candidate.parts;
  const densities = retainedRows(retained, from, to).columnDensity.slice();
  const isLimited = modelSetOf(segment, setup).requirements.inputs.has(factor.responses[0]);
  const scored = isLimited ? batchAt(segment, retained, setup, from, to).raw : null;
  for (let row = 0; row < densities.length; row++) {
    const isBlank = scored && factor.responses.every(({ index }) => Number.isNaN(scored[index][row]));
    if (isBlank || Number.isNaN(densities[row])) densities[row] = 0;
  }
  engine.score(state.parts[0], [densities], { logDensity: densities });
}

function logPriorWeights({ models }: Setup): number[] {
  return models.map(({ priorWeight = 1 }) => Math.log(priorWeight));
}

/** The warm-up rows count here, or the first scored rows would be judged by candidates known to be hopeless. */
export function reweigh(segment: Segment, setup: Setup): void {
  const priors = logPriorWeights(setup);
  const evidences = modelSetOf(segment, setup).candidates.map((candidate, place) => {
    const state = segment.candidates[place];
    return (
      estimateCandidate(candidate, state).logEvidence +
      (state.diagnostic ? segment.candidates[0].conditioningLogEvidence : state.conditioningLogEvidence) +
      priors[place]
    );
  });
  const spanning = modelSetOf(segment, setup).candidates.map(spansSegments);
  const [whole, rest] = [
    softmax(evidences),
    softmax(evidences.map((each, place) => (spanning[place] ? -Infinity : each))),
  ];
  segment.weights = whole.map((probability, place) => (spanning[place] ? probability : rest[place]));
}

/** Has every candidate learn the rows scored so far. At the stream's end, and the warm-up's, the engines refit in full. */
export function learnSegment(segment: Segment, retained: RetainedRows, setup: Setup, final: boolean): void {
  const warmedUp = segment.learned < segment.scoredFrom;
  modelSetOf(segment, setup).candidates.forEach((candidate, place) => {
    const state = segment.candidates[place];
    addColumnDensities(segment, candidate, state, retained, setup, segment.learned, segment.cursor);
    learnCandidate(candidate, state, final || warmedUp);
    if (warmedUp) conditionCandidate(candidate, state, 0);
  });
  segment.learned = segment.cursor;
  reweigh(segment, setup);
}

/** Each candidate's evidence, with its gain since it was last reported. */
export function candidateEvidence(segment: Segment, setup: Setup): [name: string, ModelEvidence][] {
  const { candidates } = modelSetOf(segment, setup);
  const estimates = candidates.map((candidate, place) => estimateCandidate(candidate, segment.candidates[place]));
  const priors = logPriorWeights(setup);
  const probabilities = softmax(estimates.map(({ logEvidence }, place) => logEvidence + priors[place]));
  return estimates.map(({ logEvidence, variance, annealingSteps, diagnostic }, place) => [
    candidates[place].name,
    {
      logEvidence,
      conditionalLogEvidence: logEvidence - segment.candidates[place].reportedLogEvidence,
      standardError: segment.learned > segment.scoredFrom ? Math.sqrt(variance) : 0,
      probability: probabilities[place],
      engine: candidates[place].engine,
      annealingSteps,
      health: diagnostic ? 'rough' : 'ok',
      ...(diagnostic && { healthReason: diagnostic }),
    },
  ]);
}
