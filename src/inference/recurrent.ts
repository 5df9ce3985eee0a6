import type { ParametricForm, Recurrence } from '../models/model.js';
import {
  appendRows,
  bufferedRows,
  type Columns,
  dropRows,
  emptyBuffer,
  type RowBuffer,
  rowCount,
  sliceRows,
} from '../numerics/columns.js';
import { addNumericalDerivatives } from '../numerics/finite-differences.js';
import { logMeanExp } from '../numerics/log-space.js';
import { maximise } from '../numerics/maximise.js';
import { Proposal } from '../numerics/proposal.js';
import { evaluateQuadratic, expand, type Quadratic, type Smooth } from '../numerics/quadratic.js';
import { Random } from '../numerics/random.js';
import { finiteEstimate, FORECAST_DRAWS, intervalsOf, mixForecasts, POSTERIOR_DRAWS } from './draws.js';
import type { EvidenceEngine } from './engine.js';
import { skippingGaps } from './gaps.js';
import { writeGradients } from './gradients.js';
import { resampled } from './particles.js';
import type { SgaisSettings } from './settings.js';
import { effectiveSampleSize, logMeanVariance, nextTemperatureStep } from './weights.js';

const DEFAULT_HISTORY = 5000;
const DEFAULT_PARTICLES = 96;
const THOROUGH_EFFORT = 4;
const PROPOSAL_DEGREES = 7;
const NEWTON_STEPS = 40;
/** Adaptive importance sampling: the proposal is refitted at most this often, while ESS / count is below this. */
const [ADAPTATIONS, TARGET_ESS_SHARE] = [3, 0.3];
/** Particles are redrawn when ESS / count is below the first, if the share of new rows has reached the second. */
const [LOW_ESS_SHARE, NEW_ROW_SHARE] = [0.2, 1 / 8];
/** In nats for each parameter. The archive's quadratic is not trusted further below its own maximum than this. */
const TRUSTED_DEFICIT = 3;
const ARCHIVE_VARIANCE = 0.1 ** 2;
/** A recurrent state forgets its starting value within about this many rows. */
const BURN_IN_ROWS = 256;

interface Particle {
  readonly theta: Float64Array;
  readonly recurrentState: Float64Array;
}

export interface RecurrentState {
  readonly random: Random;
  readonly window: RowBuffer;
  /** The rows of the window that the particles have seen, and the rows since they were drawn. */
  learned: number;
  age: number;
  /** The plug-in point: a particle at the mode, which scores the rows as they arrive. */
  plugIn: Particle;
  particles: Particle[];
  /** Importance weights, whose mean estimates the evidence. */
  logWeights: Float64Array;
  /** For the rows before the window: their expansion, how often it has grown, and the mode's state after them. */
  archive: { expansion: Quadratic; additions: number; recurrentState: Float64Array } | null;
  steps: number;
}

/** Recurrent states for the finite-difference gradients. They can be recomputed, so they are cached and not stored. */
const perturbed = new WeakMap<object, { mode: Float64Array; learned: number; upTo: number; states: Float64Array[] }>();

/**
 * Iterated importance sampling for rows that depend on earlier ones, which rules out mini-batches and reservoirs. Each
 * particle has its own recurrent state, and is reweighted batch by batch. At low ESS, new particles are drawn about the
 * mode and run through the window, so the evidence is estimated anew and its errors do not accumulate.
 */
export function recurrentEngine(
  form: ParametricForm,
  recurrence: Recurrence,
  responses: number,
  settings: SgaisSettings,
): EvidenceEngine<RecurrentState> {
  const history = settings.history ?? DEFAULT_HISTORY;
  const usualCount = settings.particles ?? DEFAULT_PARTICLES;
  const startOf = ({ archive }: Pick<RecurrentState, 'archive'>, theta: Float64Array): Particle => ({
    theta,
    recurrentState: archive?.recurrentState.slice() ?? recurrence.start(theta),
  });
  const advance = ({ theta, recurrentState }: Particle, rows: Columns, from: number): number => {
    const logLikelihood = recurrence.advance(theta, recurrentState, rows, from);
    return logLikelihood < Infinity ? logLikelihood : -Infinity;
  };
  const pointsOf = ({ particles }: RecurrentState): Float64Array[] => particles.map(({ theta }) => theta);

  function likelihoodOf(state: RecurrentState, rows: Columns): Smooth {
    const value = (theta: Float64Array): number => advance(startOf(state, theta), rows, 0);
    return (theta, into) => {
      if (into) addNumericalDerivatives(value, theta, rowCount(rows), into);
      return value(theta);
    };
  }

  function redraw(state: RecurrentState, count: number): void {
    const rows = bufferedRows(state.window);
    const { archive } = state;
    const rest: Smooth = (theta, into) =>
      form.logPrior(theta, into) + (archive ? evaluateQuadratic(archive.expansion, theta, into) : 0);
    const likelihood = likelihoodOf(state, rows);
    const posterior: Smooth = (theta, into) => rest(theta, into) + likelihood(theta, into);
    const guess = archive ? undefined : form.guess?.(rows);
    const start = guess && !(posterior(state.plugIn.theta) > posterior(guess)) ? guess : state.plugIn.theta;
    const { mode, expansion } = maximise(posterior, start, NEWTON_STEPS);
    advance((state.plugIn = startOf(state, mode)), rows, 0);
    let fit = Proposal.ofCurvature(mode, expansion.curvature);
    for (state.steps = 1, state.age = 0; ; state.steps++) {
      const proposal = fit.withDegrees(PROPOSAL_DEGREES);
      state.particles = Array.from({ length: count }, () => startOf(state, proposal.draw(state.random)));
      const logWeights = state.particles.map(
        (each) => rest(each.theta) + advance(each, rows, 0) - proposal.logDensity(each.theta),
      );
      state.logWeights = Float64Array.from(logWeights, (logWeight) => (logWeight > -1e300 ? logWeight : -1e300));
      if (state.steps > ADAPTATIONS || effectiveSampleSize(state.logWeights) > TARGET_ESS_SHARE * count) return;
      // Tempering the weights keeps the ESS high enough to fit a covariance.
      const power = nextTemperatureStep(state.logWeights, 1, count / 2);
      const tempered = state.logWeights.map((logWeight) => power * logWeight);
      fit = Proposal.ofPoints(resampled(pointsOf(state), tempered, 4 * count, 0.5));
    }
  }

  /** Archives the older half. Its expansion is the whole window's less the newer half's, so the two add up exactly. */
  function archiveOldest(state: RecurrentState): void {
    const { window, plugIn, archive } = state;
    const whole = expand(likelihoodOf(state, bufferedRows(window)), plugIn.theta);
    const [leaving, boundary] = [window.length - Math.floor(history / 2), startOf(state, plugIn.theta)];
    advance(boundary, sliceRows(bufferedRows(window), 0, leaving), 0);
    dropRows(window, leaving);
    const additions = (archive?.additions ?? 0) + 1;
    state.archive = { expansion: whole, additions, recurrentState: boundary.recurrentState };
    const staying = expand(likelihoodOf(state, bufferedRows(window)), plugIn.theta);
    state.archive.expansion = expand(
      (theta, into) =>
        evaluateQuadratic(whole, theta, into) +
        evaluateQuadratic(staying, theta, into, -1) +
        (archive ? evaluateQuadratic(archive.expansion, theta, into) : 0),
      plugIn.theta,
    );
  }

  /** Finite differences. Each perturbed θ has its own recurrent state, burned in on rows before the last `learn`. */
  function scoreGradients(state: RecurrentState, from: number, gradients: readonly Float64Array[]): void {
    const rows = bufferedRows(state.window);
    const [mode, known] = [state.plugIn.theta, perturbed.get(state)];
    const states = known?.learned === state.learned && known.upTo === from && known.mode === mode ? known.states : [];
    writeGradients(mode, gradients, (theta, scores, entry) => {
      if (!states[entry]) {
        states[entry] = startOf(state, theta).recurrentState;
        recurrence.advance(theta, states[entry], sliceRows(rows, 0, from), Math.max(state.learned - BURN_IN_ROWS, 0));
      }
      recurrence.advance(theta, states[entry], rows, from, scores);
    });
    perturbed.set(state, { mode, learned: state.learned, upTo: state.window.length, states });
  }

  return skippingGaps<RecurrentState>(responses, {
    start(seed) {
      const random = new Random(seed);
      const draw = (): Particle => startOf({ archive: null }, form.samplePrior(random));
      const particles = Array.from({ length: usualCount }, draw);
      return {
        random,
        window: emptyBuffer(),
        learned: 0,
        age: 0,
        plugIn: draw(),
        particles,
        logWeights: new Float64Array(usualCount),
        archive: null,
        steps: 0,
      };
    },
    score(state, rows, scores) {
      const { window, plugIn } = state;
      const from = window.length;
      appendRows(window, rows);
      recurrence.advance(plugIn.theta, plugIn.recurrentState, bufferedRows(window), from, scores);
      if (scores.gradients) scoreGradients(state, from, scores.gradients);
    },
    learn(state, thorough) {
      const { window, particles, logWeights, learned, archive } = state;
      if (window.length === 0) return;
      const rows = bufferedRows(window);
      state.age += window.length - learned;
      state.steps = 1;
      const isDue = thorough || window.length > history || (!archive && 2 * state.age >= window.length);
      if (!isDue) particles.forEach((particle, index) => (logWeights[index] += advance(particle, rows, learned)));
      const hasLowEss = (): boolean =>
        effectiveSampleSize(logWeights) < LOW_ESS_SHARE * particles.length &&
        state.age >= NEW_ROW_SHARE * window.length;
      if (isDue || hasLowEss()) redraw(state, (thorough ? THOROUGH_EFFORT : 1) * usualCount);
      if (window.length > history) archiveOldest(state);
      state.learned = window.length;
    },
    estimate({ logWeights, steps, archive, plugIn }) {
      const hasLowEss = effectiveSampleSize(logWeights) < (LOW_ESS_SHARE / 2) * logWeights.length;
      // The archive's quadratic is accurate only near its own maximum, so check how far the mode now lies below that.
      const deficit = archive ? deficitAt(archive.expansion, plugIn.theta) : 0;
      const hasMoved = deficit > TRUSTED_DEFICIT * form.dimension;
      const diagnostics = [
        hasLowEss && 'a few particles carry all the weight',
        hasMoved && 'the parameters have moved since rows left the history',
        archive && recurrence.truncationDiagnostic,
      ];
      return finiteEstimate({
        logEvidence: logMeanExp(logWeights),
        variance:
          2 * logMeanVariance(logWeights) +
          (hasLowEss ? form.dimension : 0) +
          (hasMoved ? (deficit / 4) ** 2 : 0) +
          ARCHIVE_VARIANCE * Math.log1p(archive?.additions ?? 0),
        annealingSteps: steps,
        diagnostic: diagnostics.find((diagnostic): diagnostic is string => typeof diagnostic === 'string') ?? null,
      });
    },
    posterior: (state) => intervalsOf(form, resampled(pointsOf(state), state.logWeights, POSTERIOR_DRAWS, 0.5)),
    forecast(state, row, random) {
      const rows = bufferedRows(state.window);
      const draws = resampled(state.particles, state.logWeights, FORECAST_DRAWS, 0.5);
      const forecasts = draws.map(({ theta, recurrentState }) => {
        const latest = { theta, recurrentState: recurrentState.slice() };
        if (rowCount(rows) > state.learned) advance(latest, rows, state.learned);
        return recurrence.forecast(theta, latest.recurrentState, row, random);
      });
      return mixForecasts(forecasts);
    },
  });
}

/** How much higher a quadratic is at its own peak than at θ. */
function deficitAt(expansion: Quadratic, theta: Float64Array): number {
  const smooth: Smooth = (point, into) => evaluateQuadratic(expansion, point, into);
  const { mode, converged } = maximise(smooth, theta, 3);
  return converged ? smooth(mode) - smooth(theta) : 0;
}
