import type { ParameterScores } from '../detection/context.js';
import { engineFor, runsExactly } from '../inference/choose.js';
import { type EvidenceEngine, exactEngine, type RunningEstimate } from '../inference/engine.js';
import type { SgaisSettings } from '../inference/settings.js';
import type { Batch, Engine, ModelContext } from '../models/context.js';
import type { Factor, ModelType, RowScores } from '../models/model.js';
import { categoricalFactor } from '../models/types/categorical.js';
import { temporary } from '../numerics/pool.js';
import { sum } from '../numerics/statistics.js';

/** A model, built for one segment's columns. It holds no state. */
export interface Candidate {
  readonly name: string;
  readonly engine: Engine;
  readonly parts: readonly { readonly factor: Factor; readonly engine: EvidenceEngine }[];
}

export interface CandidateState {
  /** One for each part. */
  readonly parts: unknown[];
  /** Restates the evidence in the data's own units: the sum of −log(scale) over the cells scored, and those learned. */
  logJacobianScored: number;
  logJacobianLearned: number;
  /** The evidence of the rows that this one is conditional on, and its variance. */
  conditioningLogEvidence: number;
  conditioningVariance: number;
  /** The log evidence last reported. */
  reportedLogEvidence: number;
  /** Set if it joined after the segment's first rows had gone. */
  diagnostic: string | null;
}

/** For a factor that is run outside the segment. Its rows are the log densities that it gave there. */
const summingEngine = exactEngine({
  start: () => null,
  absorb: (_, [logDensities], scores) => scores.logDensity.set(logDensities),
  posterior: () => [],
  forecast: () => [],
});

export function spansSegments({ parts }: Candidate): boolean {
  return parts[0].factor.spansSegments ?? false;
}

export function buildCandidate(
  name: string,
  type: ModelType,
  options: Record<string, unknown>,
  context: ModelContext,
  settings: SgaisSettings,
): Candidate {
  const own = type.factors(options, context);
  const covered = new Set(own.flatMap(({ responses }) => responses));
  const others = context.responses
    .filter((column) => !covered.has(column))
    .map((column) => categoricalFactor(column, context));
  const parts = [...own, ...others].map((factor) => ({
    factor,
    engine: factor.spansSegments ? summingEngine : engineFor(factor, context.engine, settings),
  }));
  const isExact = context.engine === 'exact' && own.every((factor) => runsExactly(factor, context.engine));
  return { name, engine: isExact ? 'exact' : 'sgais', parts };
}

export function startCandidate({ name, parts }: Candidate, seed: string): CandidateState {
  const states = parts.map(({ engine }, index) => engine.start(`${seed}/${name}/${index}`));
  return {
    parts: states,
    logJacobianScored: 0,
    logJacobianLearned: 0,
    conditioningLogEvidence: 0,
    conditioningVariance: 0,
    reportedLogEvidence: 0,
    diagnostic: null,
  };
}

/** What restates each row's density in the data's own units: −log(scale) for each standardised cell that is scored. */
export function logJacobians(parts: Candidate['parts'], batch: Batch): Float64Array {
  const jacobians = temporary(batch.position.length);
  for (const { factor } of parts) {
    for (const response of factor.raw ? [] : factor.responses) {
      const [values, logScale] = [batch.values[response.index], Math.log(response.scale)];
      for (let row = 0; row < jacobians.length; row++) if (!Number.isNaN(values[row])) jacobians[row] -= logScale;
    }
  }
  return jacobians;
}

/** Where a factor is to write what its parameters' scores are made from. */
function roomForScores(factor: Factor, isExact: boolean, length: number): Partial<RowScores> {
  const blanks = (count: number): Float64Array[] =>
    Array.from({ length: count }, () => new Float64Array(length).fill(NaN));
  if (!isExact && factor.parametric) return { gradients: blanks(factor.parametric.dimension) };
  return factor.regressors?.length ? { errors: blanks(factor.responses.length) } : {};
}

export type Scores = Pick<ParameterScores, 'values' | 'terms'>;

/** A coefficient's score is its term times the error, and the noise's is the error's square. */
function parameterScores({ regressors = [] }: Factor, batch: Batch, { errors, gradients = [] }: RowScores): Scores[] {
  if (!errors) return gradients.map((values) => ({ values }));
  const product = (a: Float64Array, b: Float64Array): Float64Array => {
    const values = a.slice();
    for (let row = 0; row < values.length; row++) values[row] *= b[row];
    return values;
  };
  const columns = regressors.map((term) => term.values(batch).slice());
  return errors.flatMap((own) => [
    ...columns.map((terms) => ({ values: product(own, terms), terms })),
    { values: product(own, own) },
  ]);
}

/**
 * Each row's log predictive density in the data's own units and, if `locate`, the response's predicted location. Each
 * part's parameters' scores are added to `parameters`, if it is given.
 */
export function scoreCandidate(
  { parts, engine: kind }: Candidate,
  state: CandidateState,
  batch: Batch,
  locate: boolean,
  parameters?: Scores[][],
): RowScores {
  const length = batch.position.length;
  const total = temporary(length);
  const shared = { logDensity: temporary(length), location: locate ? temporary(length) : undefined };
  parts.forEach(({ factor, engine }, index) => {
    const scores = parameters ? { ...shared, ...roomForScores(factor, kind === 'exact', length) } : shared;
    if (!factor.spansSegments) engine.score(state.parts[index], factor.select(batch), scores);
    parameters?.push(parameterScores(factor, batch, scores));
    for (let row = 0; row < length; row++) total[row] += scores.logDensity[row];
    scores.logDensity.fill(0);
  });
  const jacobians = logJacobians(parts, batch);
  for (let row = 0; row < length; row++) {
    total[row] += jacobians[row];
    state.logJacobianScored += jacobians[row];
  }
  return { logDensity: total, location: shared.location };
}

export function learnCandidate({ parts }: Candidate, state: CandidateState, thorough: boolean): void {
  parts.forEach(({ engine }, index) => engine.learn(state.parts[index], thorough));
  state.logJacobianLearned = state.logJacobianScored;
}

export function estimateCandidate({ parts }: Candidate, state: CandidateState): RunningEstimate {
  const estimates = parts.map(({ engine }, index) => engine.estimate(state.parts[index]));
  return {
    logEvidence:
      sum(estimates.map(({ logEvidence }) => logEvidence)) + state.logJacobianLearned - state.conditioningLogEvidence,
    variance: sum(estimates.map(({ variance }) => variance)) + state.conditioningVariance,
    annealingSteps: Math.max(...estimates.map(({ annealingSteps }) => annealingSteps)),
    diagnostic: state.diagnostic ?? estimates.find(({ diagnostic }) => diagnostic)?.diagnostic ?? null,
  };
}

/** Makes the candidate's evidence conditional on the rows learned so far, and carries on from `logEvidence`. */
export function conditionCandidate(candidate: Candidate, state: CandidateState, logEvidence: number): void {
  const estimate = estimateCandidate(candidate, state);
  state.conditioningLogEvidence += estimate.logEvidence - logEvidence;
  state.conditioningVariance = estimate.variance;
}
