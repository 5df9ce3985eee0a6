import type { ParametricForm } from '../../models/model.js';
import { appendRows, bufferedRows, type Columns, dropRows, rowCount, sliceRows } from '../../numerics/columns.js';
import { logGamma } from '../../numerics/special.js';
import { logJointOf } from '../densities.js';
import type { RunningEstimate } from '../engine.js';
import type { Context } from '../sampler.js';
import {
  type Approximation,
  impliedMode,
  laplaceEvidence,
  moveMode,
  rowsSeen,
  squaredDistance,
  startApproximation,
} from './approximation.js';
import { type Archive, archiveRows, ControlVariate, emptyArchive } from './archive.js';
import { type Correction, importanceCorrection } from './correction.js';
import { addExpansions, evaluateExpansion, expandRows } from './expansion.js';
import { searchModes } from './mode-search.js';
import { updateMode } from './newton.js';

/** A Laplace approximation, with what is known of its error and the bookkeeping that bounds its cost. */
export interface LaplacePhase {
  readonly laplace: Approximation;
  correction: Correction;
  /** Another mode is about as high as the one approximated. */
  multimodal: boolean;
  /** By how much the particles' log evidence exceeded this phase's at the switch, if beyond their error. */
  unexplained: number;
  /** The number of rows at the last importance correction. */
  rowsAtCorrection: number;
  /** The log posterior at the mode, at the last importance correction. */
  peakAtCorrection: number;
  /** By how many nats the rows since then fit worse than the earlier ones did, if that is beyond chance. */
  shortfall: number;
  /** Where the window was last expanded as a whole. */
  anchor: Float64Array;
  /** Rows that are in no expansion yet. They are only scored at the mode until the next refit. */
  unfittedRows: number;
  /** The row expansions that refits may still spend. */
  expansionBudget: number;
  annealingSteps: number;
}

export const DEFAULT_HISTORY = 20_000;
const RESERVOIR_SHARE = 1 / 4;
/** The expansions are trusted while their error over the window stays under this, in nats. */
const TRUSTED_ERROR = 0.2;
/** Each row adds this to `expansionBudget`, which bounds the time per row however far the mode moves. */
const BUDGET_PER_ROW = 12;
/** For each parameter. Allows for the small errors that the archive tolerates, as the benchmark measures them. */
const TRUNCATION_VARIANCE = 0.02 ** 2;
/** A shortfall counts beyond this × √rows nats: several standard errors, as a row's log density varies by 1 or 2. */
const NOTABLE_SHORTFALL = 8;
/** The squared Mahalanobis distance, per parameter, that the mode may move before the archive is checked again. */
const UNCHECKED_MOVE = 1 / 4;
/** A guess only serves to detect a poor mode, so it uses just the last rows. */
const ROWS_GUESSED_FROM = 512;
const STEADY_ROWS = 500;
/** In nats. */
const SMALL_CORRECTION = 0.15;
/**
 * With many parameters and few rows the posterior is far from Gaussian and a pass is cheap, so a final estimate takes
 * more particles. FEW_ROWS is below the warm-up's length, or every segment would bear that cost.
 */
const [MANY_PARAMETERS, FEW_ROWS, EXTRA_PARTICLES] = [8, 24, 2048];
const REFIT_PASSES = 10;
const FULL_REFIT_PASSES = 100;
/** What a search for other modes is charged, in passes over the window. */
const SEARCH_PASSES = 60;

export function startLaplacePhase(mode: Float64Array): LaplacePhase {
  return {
    laplace: startApproximation(mode),
    correction: { logRatio: 0, variance: 0, steps: 0, close: false, rough: false },
    multimodal: false,
    unexplained: 0,
    rowsAtCorrection: 0,
    peakAtCorrection: 0,
    shortfall: 0,
    anchor: mode,
    unfittedRows: 0,
    expansionBudget: 0,
    annealingSteps: 0,
  };
}

/** Adds a chunk's expansion and follows the mode. False, with nothing changed, if the expansions no longer hold. */
function extend({ form, window }: Context, { laplace, anchor }: LaplacePhase, chunk: Columns): boolean {
  const expansion = expandRows(form, chunk, laplace.mode);
  const extended = addExpansions(form, laplace.windowExpansion, expansion);
  const mode = impliedMode(form, laplace, extended);
  if (!mode) return false;
  // The chunk's expansion error, over the distance that the mode has moved, scales up to estimate the window's.
  const far = anchor.map((value, at) => laplace.mode[at] + mode[at] - value);
  const error =
    ((form.evaluate(far, chunk) - evaluateExpansion(form, expansion, far)) * window.length) / rowCount(chunk);
  if (!(Math.abs(error) < TRUSTED_ERROR)) return false;
  moveMode(form, laplace, extended, mode);
  return true;
}

function refresh(context: Context, phase: LaplacePhase, start: Float64Array, passes: number): void {
  phase.expansionBudget -= context.window.length * updateMode(context, phase.laplace, start, passes);
  phase.anchor = phase.laplace.mode;
  phase.unfittedRows = 0;
}

/** Refits the mode to convergence, searches for a higher one, and estimates the importance correction. */
export function refitAndCorrect(context: Context, phase: LaplacePhase): void {
  const { form, window } = context;
  const { laplace, expansionBudget } = phase;
  const guess = laplace.archive ? undefined : form.guess?.(sliceRows(bufferedRows(window), -ROWS_GUESSED_FROM));
  const logJoint = logJointOf(form, bufferedRows(window));
  const start = guess && !(logJoint(laplace.mode) > logJoint(guess)) ? guess : laplace.mode;
  refresh(context, phase, start, FULL_REFIT_PASSES);
  for (let round = 0; round < (form.interchangeableBlocks ?? 1); round++) {
    const { better, multimodal } = searchModes(context, laplace);
    // The reservoir is too noisy to resolve modes of similar height, so the flag is kept until the mode changes.
    if (better || !laplace.archive) phase.multimodal = multimodal;
    if (!better) break;
    const control = laplace.archive && new ControlVariate(form, laplace.archive);
    control?.recentre(control.estimateAt(better));
    refresh(context, phase, better, FULL_REFIT_PASSES);
  }
  const correction = importanceCorrection(context, laplace);
  // A mixture's weights can look even by chance, so once it is rough, only a close fit clears the flag.
  const staysRough = phase.correction.rough && form.proposeModes && laplace.archive && !correction.close;
  phase.correction = staysRough ? { ...correction, variance: form.dimension, rough: true } : correction;
  phase.annealingSteps = phase.correction.steps;
  if (phase.correction.close && phase.rowsAtCorrection > 0) phase.unexplained = 0;
  phase.rowsAtCorrection = rowsSeen(laplace, window);
  phase.peakAtCorrection = laplace.peak;
  phase.shortfall = 0;
  phase.expansionBudget = expansionBudget;
}

/** The part of the correction that the posterior's shape accounts for, which dies away as the rows grow. */
function shapeCorrection({ interchangeableBlocks = 1 }: ParametricForm, { correction }: LaplacePhase): number {
  return Math.abs(correction.logRatio - logGamma(interchangeableBlocks + 1));
}

/** The row count of the next correction: twice the last, or four times if that was small and had no diagnostic. */
function nextCorrection(form: ParametricForm, phase: LaplacePhase): number {
  const isSmall = phase.correction.steps === 1 && shapeCorrection(form, phase) < SMALL_CORRECTION;
  const isSteady = isSmall && phase.rowsAtCorrection >= STEADY_ROWS && !laplaceEstimate(form, phase).diagnostic;
  return (isSteady ? 4 : 2) * phase.rowsAtCorrection;
}

/** Whether the mode has moved so little that the expansions made on arrival are as good as new ones. */
function isModeStable(form: ParametricForm, { laplace, unfittedRows }: LaplacePhase, { checked }: Archive): boolean {
  return unfittedRows === 0 && laplace.converged && squaredDistance(laplace, checked) < UNCHECKED_MOVE * form.dimension;
}

/** Archives the older part of a full window. The newer part stays, so that refits have exact rows to use. */
function archiveOldest(context: Context, phase: LaplacePhase, history: number): void {
  const { form, window, random } = context;
  const { laplace } = phase;
  const capacity = Math.floor(RESERVOIR_SHARE * history);
  const count = window.length - capacity;
  const leaving = sliceRows(bufferedRows(window), 0, count);
  const isYoung = !laplace.archive || window.length * 8 > laplace.archive.reservoir.offered;
  if (laplace.archive && !isYoung && isModeStable(form, phase, laplace.archive)) {
    const staying = expandRows(form, sliceRows(bufferedRows(window), count), laplace.mode);
    const expansion = addExpansions(form, laplace.windowExpansion, staying, -1);
    archiveRows(form, laplace.archive, leaving, expansion, capacity, random);
    dropRows(window, count);
    [laplace.windowExpansion, phase.anchor] = [staying, laplace.mode];
    return;
  }
  // Expansions add up accurately only about nearby points, so the mode and the archive's centre are updated first.
  if (laplace.archive && isYoung) refresh(context, phase, laplace.mode, REFIT_PASSES);
  laplace.archive ??= emptyArchive(laplace.mode);
  archiveRows(form, laplace.archive, leaving, expandRows(form, leaving, laplace.mode), capacity, random);
  dropRows(window, count);
  refresh(context, phase, laplace.mode, REFIT_PASSES);
}

export function learnByLaplace(context: Context, phase: LaplacePhase, chunk: Columns, thorough: boolean): void {
  const { form, settings, window } = context;
  const { laplace } = phase;
  const history = settings.history ?? DEFAULT_HISTORY;
  // With no new rows, a correction is worthwhile only if the estimate may be inaccurate or a higher mode may exist.
  const isAccurate = (): boolean =>
    !form.proposeModes &&
    shapeCorrection(form, phase) < SMALL_CORRECTION / 3 &&
    !laplaceEstimate(form, phase).diagnostic;
  if (rowCount(chunk) === 0 && isAccurate()) return;
  appendRows(window, chunk);
  const mostBudget = 2 * SEARCH_PASSES * window.length;
  phase.expansionBudget = Math.min(phase.expansionBudget + BUDGET_PER_ROW * rowCount(chunk), mostBudget);
  phase.annealingSteps = 1;
  const full = window.length + (laplace.archive?.reservoir.rows.length ?? 0) > history;
  const seen = rowsSeen(laplace, window);

  if (seen >= nextCorrection(form, phase) || (thorough && seen > phase.rowsAtCorrection)) {
    const hasFewRows = thorough && form.dimension >= MANY_PARAMETERS && seen <= FEW_ROWS;
    const particles = settings.particles ?? (hasFewRows ? EXTRA_PARTICLES : undefined);
    refitAndCorrect({ ...context, settings: { ...settings, particles } }, phase);
  } else if (rowCount(chunk) > 0 && (phase.unfittedRows > 0 || !extend(context, phase, chunk))) {
    if (form.proposeModes && phase.expansionBudget >= SEARCH_PASSES * window.length) {
      refitAndCorrect(context, phase);
      phase.expansionBudget -= SEARCH_PASSES * window.length;
    } else if (phase.expansionBudget >= 0 || full) {
      const before = phase.expansionBudget;
      refresh(context, phase, laplace.mode, REFIT_PASSES);
      phase.annealingSteps = Math.round((before - phase.expansionBudget) / window.length);
    } else {
      laplace.peak += form.evaluate(laplace.mode, chunk);
      phase.unfittedRows += rowCount(chunk);
    }
  }
  if (full) archiveOldest(context, phase, history);
  const shortfall = (phase.peakAtCorrection * seen) / phase.rowsAtCorrection - laplace.peak;
  const isNotable =
    seen > phase.rowsAtCorrection && shortfall > NOTABLE_SHORTFALL * Math.sqrt(seen - phase.rowsAtCorrection);
  phase.shortfall = form.proposeModes && isNotable ? shortfall : 0;
}

export function laplaceEstimate(form: ParametricForm, phase: LaplacePhase): RunningEstimate {
  const { laplace, correction, unfittedRows } = phase;
  const archived = laplace.archive?.variance ?? 0;
  const diagnostics: [applies: boolean, variance: number, reason: string][] = [
    [
      archived > 1,
      0,
      'the parameters have moved since rows left the history, so those rows are estimated from a sample',
    ],
    [phase.shortfall > 0, (phase.shortfall / 2) ** 2, 'the data have moved since the last search for a better mode'],
    [phase.multimodal, form.dimension, 'the posterior has several modes, and only the highest is counted'],
    [correction.rough, 0, 'the posterior is far from Gaussian, as with overlapping or surplus components'],
    [
      phase.unexplained > 0,
      phase.unexplained ** 2,
      'the posterior has mass away from its highest mode, as with surplus components',
    ],
    [unfittedRows > 0 || !laplace.converged, form.dimension, 'the parameters are still catching up with the data'],
  ];
  const applying = diagnostics.filter(([applies]) => applies);
  const truncation = laplace.archive ? TRUNCATION_VARIANCE * Math.max(form.dimension, 9) : 0;
  return {
    logEvidence: laplaceEvidence(laplace) + correction.logRatio,
    variance: applying.reduce((total, [, variance]) => total + variance, correction.variance + archived + truncation),
    annealingSteps: phase.annealingSteps,
    diagnostic: applying[0]?.[2] ?? null,
  };
}
