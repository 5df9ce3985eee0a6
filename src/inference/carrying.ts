import type { Carry, ParametricForm } from '../models/model.js';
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
import { Ellipse } from '../numerics/ellipse.js';
import { addNumericalDerivatives } from '../numerics/finite-differences.js';
import { logMeanExp, softmax } from '../numerics/log-space.js';
import { maximise } from '../numerics/maximise.js';
import { evaluateQuadratic, expand, type Quadratic, type Smooth } from '../numerics/quadratic.js';
import { Random } from '../numerics/random.js';
import { finiteEstimate, FORECAST_DRAWS, intervalsOf, mixForecasts, POSTERIOR_DRAWS } from './draws.js';
import type { EvidenceEngine } from './engine.js';
import { skippingGaps } from './gaps.js';
import { writeGradients } from './gradients.js';
import { ancestors } from './particles.js';
import type { SgaisSettings } from './settings.js';
import { effectiveSampleSize, logMeanVariance, nextTemperatureStep } from './weights.js';

const DEFAULT_HISTORY = 5000;
const DEFAULT_PARTICLES = 96;
const THOROUGH_EFFORT = 4;
const PROPOSAL_DEGREES = 7;
const NEWTON_STEPS = 40;
/** The proposal is fitted again to its own draws, at most this often, while fewer than this share of them count. */
const [ADAPTATIONS, USEFUL_SHARE] = [3, 0.3];
/** Weights more uneven than this call for new particles, once the window has this share of new rows to pay for them. */
const [WORN_SHARE, PAYING_SHARE] = [0.2, 1 / 8];
/** In nats for each parameter. Beyond this fall from where it was made, the archive's quadratic is in doubt. */
const TRUSTED_FALL = 3;
const ARCHIVE_VARIANCE = 0.1 ** 2;
/** A carried state forgets where it began within about this many rows. */
const RUN_IN_ROWS = 256;

interface Particle {
  readonly theta: Float64Array;
  readonly carried: Float64Array;
}

export interface State {
  readonly random: Random;
  readonly window: RowBuffer;
  /** The rows of the window that the particles have seen, and the rows since they were drawn. */
  learned: number;
  age: number;
  /** At the mode. It scores the rows as they come. */
  scout: Particle;
  particles: Particle[];
  /** Their mean is the evidence. */
  logWeights: Float64Array;
  /** The rows before the window: their expansion, how often it has grown, and the state in which they left the mode. */
  archive: { expansion: Quadratic; additions: number; carried: Float64Array } | null;
  steps: number;
}

/** The carried states for the gradients. They follow from the engine's state, so they are no part of it. */
const neighbours = new WeakMap<State, { mode: Float64Array; learned: number; upTo: number; carried: Float64Array[] }>();

/**
 * SGAIS for rows that depend on earlier ones, which rules out mini-batches and reservoirs. Each particle carries its own
 * state, and is reweighted batch by batch. When the weights wear out, new particles are drawn about the mode and run
 * through the window, so the evidence is measured afresh and its errors do not add up.
 */
export function carryingEngine(
  form: ParametricForm,
  carry: Carry,
  responses: number,
  settings: SgaisSettings,
): EvidenceEngine<State> {
  const history = settings.history ?? DEFAULT_HISTORY;
  const usualCount = settings.particles ?? DEFAULT_PARTICLES;
  const startOf = ({ archive }: State, theta: Float64Array): Particle => ({
    theta,
    carried: archive?.carried.slice() ?? carry.start(theta),
  });
  const advance = ({ theta, carried }: Particle, rows: Columns, from: number): number => {
    const logLikelihood = carry.advance(theta, carried, rows, from);
    return logLikelihood < Infinity ? logLikelihood : -Infinity;
  };
  const earlier =
    ({ archive }: State): Smooth =>
    (theta, into) =>
      form.logPrior(theta, into) + (archive ? evaluateQuadratic(archive.expansion, theta, into) : 0);

  function likelihoodOf(state: State, rows: Columns): Smooth {
    const value = (theta: Float64Array): number => advance(startOf(state, theta), rows, 0);
    return (theta, into) => {
      if (into) addNumericalDerivatives(value, theta, rowCount(rows), into);
      return value(theta);
    };
  }

  function chosen({ particles, logWeights }: State, count: number): Particle[] {
    return ancestors(softmax(logWeights), count, 0.5).map((index) => particles[index]);
  }

  function renew(state: State, count: number): void {
    const rows = bufferedRows(state.window);
    const [rest, likelihood] = [earlier(state), likelihoodOf(state, rows)];
    const posterior: Smooth = (theta, into) => rest(theta, into) + likelihood(theta, into);
    const guess = state.archive ? undefined : form.guess?.(rows);
    const start = guess && !(posterior(state.scout.theta) > posterior(guess)) ? guess : state.scout.theta;
    const { mode, expansion } = maximise(posterior, start, NEWTON_STEPS);
    advance((state.scout = startOf(state, mode)), rows, 0);
    let shape = Ellipse.ofCurvature(mode, expansion.curvature);
    for (state.steps = 1, state.age = 0; ; state.steps++) {
      const proposal = shape.withDegrees(PROPOSAL_DEGREES);
      state.particles = Array.from({ length: count }, () => startOf(state, proposal.draw(state.random)));
      const logWeights = state.particles.map(
        (each) => rest(each.theta) + advance(each, rows, 0) - proposal.logDensity(each.theta),
      );
      state.logWeights = Float64Array.from(logWeights, (logWeight) => (logWeight > -1e300 ? logWeight : -1e300));
      if (state.steps > ADAPTATIONS || effectiveSampleSize(state.logWeights) > USEFUL_SHARE * count) return;
      // Flattened weights leave enough draws to fit a shape to.
      const power = nextTemperatureStep(state.logWeights, 1, count / 2);
      const flattened = { ...state, logWeights: state.logWeights.map((logWeight) => power * logWeight) };
      shape = Ellipse.ofPoints(chosen(flattened, 4 * count).map(({ theta }) => theta));
    }
  }

  /** The older half goes. Its expansion is that of the whole window less that of what stays, so nothing is lost between. */
  function archiveOldest(state: State): void {
    const { window, scout, archive } = state;
    const whole = expand(likelihoodOf(state, bufferedRows(window)), scout.theta);
    const [leaving, boundary] = [window.length - Math.floor(history / 2), startOf(state, scout.theta)];
    advance(boundary, sliceRows(bufferedRows(window), 0, leaving), 0);
    dropRows(window, leaving);
    state.archive = { expansion: whole, additions: (archive?.additions ?? 0) + 1, carried: boundary.carried };
    const staying = expand(likelihoodOf(state, bufferedRows(window)), scout.theta);
    state.archive.expansion = expand(
      (theta, into) =>
        evaluateQuadratic(whole, theta, into) +
        evaluateQuadratic(staying, theta, into, -1) +
        (archive ? evaluateQuadratic(archive.expansion, theta, into) : 0),
      scout.theta,
    );
  }

  /** By differences. Each moved θ carries a state of its own, run in from some rows before the last `learn`. */
  function scoreGradients(state: State, from: number, gradients: readonly Float64Array[]): void {
    const rows = bufferedRows(state.window);
    const known = neighbours.get(state);
    const carried =
      known?.learned === state.learned && known.upTo === from && known.mode === state.scout.theta ? known.carried : [];
    writeGradients(state.scout.theta, gradients, (theta, scores, entry) => {
      if (!carried[entry]) {
        carried[entry] = startOf(state, theta).carried;
        carry.advance(theta, carried[entry], sliceRows(rows, 0, from), Math.max(state.learned - RUN_IN_ROWS, 0));
      }
      carry.advance(theta, carried[entry], rows, from, scores);
    });
    neighbours.set(state, { mode: state.scout.theta, learned: state.learned, upTo: state.window.length, carried });
  }

  return skippingGaps<State>(responses, {
    start(seed) {
      const random = new Random(seed);
      const draw = (): Particle => ((theta) => ({ theta, carried: carry.start(theta) }))(form.samplePrior(random));
      const particles = Array.from({ length: usualCount }, draw);
      return {
        random,
        window: emptyBuffer(),
        learned: 0,
        age: 0,
        scout: draw(),
        particles,
        logWeights: new Float64Array(usualCount),
        archive: null,
        steps: 0,
      };
    },
    score(state, rows, scores) {
      const { window, scout } = state;
      const from = window.length;
      appendRows(window, rows);
      carry.advance(scout.theta, scout.carried, bufferedRows(window), from, scores);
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
      const isWorn = (): boolean =>
        effectiveSampleSize(logWeights) < WORN_SHARE * particles.length && state.age >= PAYING_SHARE * window.length;
      if (isDue || isWorn()) renew(state, (thorough ? THOROUGH_EFFORT : 1) * usualCount);
      if (window.length > history) archiveOldest(state);
      state.learned = window.length;
    },
    estimate({ logWeights, steps, archive, scout }) {
      const isWorn = effectiveSampleSize(logWeights) < (WORN_SHARE / 2) * logWeights.length;
      const expansion = archive?.expansion;
      // How far the archived rows' own best fit is from the mode shows in the slope that they leave there.
      const fall = expansion ? fallOf(expansion, scout.theta) : 0;
      const hasMoved = fall > TRUSTED_FALL * form.dimension;
      const doubts = [
        isWorn && 'a few particles carry all the weight',
        hasMoved && 'the parameters have moved since rows left the history',
        archive && carry.forgetting,
      ];
      return finiteEstimate({
        logEvidence: logMeanExp(logWeights),
        variance:
          2 * logMeanVariance(logWeights) +
          (isWorn ? form.dimension : 0) +
          (hasMoved ? (fall / 4) ** 2 : 0) +
          ARCHIVE_VARIANCE * Math.log1p(archive?.additions ?? 0),
        annealingSteps: steps,
        doubt: doubts.find((doubt): doubt is string => typeof doubt === 'string') ?? null,
      });
    },
    posterior: (state) =>
      intervalsOf(
        form,
        chosen(state, POSTERIOR_DRAWS).map(({ theta }) => theta),
      ),
    forecast(state, row, random) {
      const rows = bufferedRows(state.window);
      const forecasts = chosen(state, FORECAST_DRAWS).map(({ theta, carried }) => {
        const latest = { theta, carried: carried.slice() };
        if (rowCount(rows) > state.learned) advance(latest, rows, state.learned);
        return carry.forecast(theta, latest.carried, row, random);
      });
      return mixForecasts(forecasts);
    },
  });
}

/** How much higher a quadratic is at its own peak than at θ. */
function fallOf(expansion: Quadratic, theta: Float64Array): number {
  const smooth: Smooth = (point, into) => evaluateQuadratic(expansion, point, into);
  const { mode, converged } = maximise(smooth, theta, 3);
  return converged ? smooth(mode) - smooth(theta) : 0;
}
