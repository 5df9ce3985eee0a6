import type { ParametricForm } from '../../models/model.js';
import {
  appendRows,
  bufferedRows,
  type Columns,
  dropRows,
  type RowBuffer,
  rowCount,
  sliceRows,
} from '../../numerics/columns.js';
import type { Random } from '../../numerics/random.js';
import { logGamma } from '../../numerics/special.js';
import type { Estimate } from '../engine.js';
import type { SgaisSettings } from '../settings.js';
import { type Archive, archiveRows, emptyArchive, Gauge } from './archive.js';
import { climb } from './climb.js';
import { type Correction, correctSummary } from './correction.js';
import { addExpansions, evaluateExpansion, expandRows } from './expansion.js';
import { searchModes } from './search.js';
import { adopt, impliedMode, squaredDistance, startSummary, type Summary, summaryEvidence } from './summary.js';

/** A summary, with what is known of its error and the bookkeeping that bounds its cost. */
export interface SummaryPhase {
  readonly summary: Summary;
  correction: Correction;
  /** Another mode is about as high as the summary's. */
  rivalled: boolean;
  /** How far the particles' evidence was from the summary's when it had to take over, if beyond their error. */
  unexplained: number;
  /** The number of rows at the last review. */
  reviewed: number;
  /** The summary's peak then. */
  reviewedPeak: number;
  /** By how many nats the rows since then fit worse than the earlier ones did, if that is beyond chance. */
  shortfall: number;
  /** Where the window was last expanded as a whole. */
  anchor: Float64Array;
  /** Rows that the expansions could not take in, and that are only scored at the mode until the next refit. */
  unfitted: number;
  /** The row expansions that refits may still spend. */
  credit: number;
  annealingSteps: number;
}

export const DEFAULT_HISTORY = 20_000;
const RESERVOIR_SHARE = 1 / 4;
/** The expansions are trusted while their error over the window stays under this, in nats. */
const TRUSTED_ERROR = 0.2;
/** Each row earns this many expansions, which keeps the time per row bounded however the mode wanders. */
const CREDIT_PER_ROW = 12;
/** For each parameter. Allows for the small errors that the archive tolerates, as the benchmark measures them. */
const TRUNCATION_VARIANCE = 0.02 ** 2;
/** In nats for the square root of the rows: several standard errors, as a row's log density varies by a nat or two. */
const NOTABLE_SHORTFALL = 8;
/** The squared distance, for each parameter, that a mode moves by chance while the rows grow by this share. */
const UNCHECKED_MOVE = 1 / 4;
/** A guess only has to show that the mode has gone astray. */
const ROWS_GUESSED_FROM = 512;
const STEADY_ROWS = 500;
/** In nats. */
const SMALL_SKEW = 0.15;
/**
 * Many parameters on so few rows are far from Gaussian, and a pass is cheap, so a last estimate takes more particles.
 * They are fewer rows than a warm-up's, or every segment would pay for it.
 */
const [MANY_PARAMETERS, SCANT_ROWS, SCANT_PARTICLES] = [8, 24, 2048];
const REFIT_PASSES = 10;
const REVIEW_PASSES = 100;
/** What a search for other modes is charged, in passes over the window. */
const SEARCH_PASSES = 60;

function rowsSeen({ summary }: SummaryPhase, window: RowBuffer): number {
  return window.length + (summary.archive?.reservoir.offered ?? 0);
}

export function startSummaryPhase(mode: Float64Array): SummaryPhase {
  const correction = { logRatio: 0, variance: 0, steps: 0, close: false, rough: false };
  const summary = startSummary(mode);
  return {
    summary,
    correction,
    rivalled: false,
    unexplained: 0,
    reviewed: 0,
    reviewedPeak: 0,
    shortfall: 0,
    anchor: mode,
    unfitted: 0,
    credit: 0,
    annealingSteps: 0,
  };
}

/** Adds a chunk's expansion and follows the mode. False, with nothing changed, if the expansions no longer hold. */
function extend(form: ParametricForm, phase: SummaryPhase, window: RowBuffer, chunk: Columns): boolean {
  const { summary, anchor } = phase;
  const expansion = expandRows(form, chunk, summary.mode);
  const recent = addExpansions(form, summary.recent, expansion);
  const mode = impliedMode(form, summary, recent);
  if (!mode) return false;
  // The chunk's error over the way that the mode has come is a sample of the window's.
  const far = anchor.map((value, at) => summary.mode[at] + mode[at] - value);
  const error =
    ((form.evaluate(far, chunk) - evaluateExpansion(form, expansion, far)) * window.length) / rowCount(chunk);
  if (!(Math.abs(error) < TRUSTED_ERROR)) return false;
  adopt(form, summary, recent, mode);
  return true;
}

function refresh(
  form: ParametricForm,
  phase: SummaryPhase,
  window: RowBuffer,
  start: Float64Array,
  passes: number,
): void {
  phase.credit -= window.length * climb(form, phase.summary, window, start, passes);
  phase.anchor = phase.summary.mode;
  phase.unfitted = 0;
}

/** The thorough check: converge, look for a better mode, and measure the summary's error with particles. */
export function review(
  form: ParametricForm,
  phase: SummaryPhase,
  window: RowBuffer,
  settings: SgaisSettings,
  random: Random,
): void {
  const { summary, credit } = phase;
  const guess = summary.archive ? undefined : form.guess?.(sliceRows(bufferedRows(window), -ROWS_GUESSED_FROM));
  const height = (theta: Float64Array): number => form.logPrior(theta) + form.evaluate(theta, bufferedRows(window));
  refresh(form, phase, window, guess && !(height(summary.mode) > height(guess)) ? guess : summary.mode, REVIEW_PASSES);
  for (let round = 0; round < (form.interchangeableBlocks ?? 1); round++) {
    const { better, rivalled } = searchModes(form, summary, window, random);
    // The reservoir is too noisy to tell a close rival, so what the whole rows showed stands until the mode moves.
    if (better || !summary.archive) phase.rivalled = rivalled;
    if (!better) break;
    const gauge = summary.archive && new Gauge(form, summary.archive);
    gauge?.recentre(gauge.sound(better));
    refresh(form, phase, window, better, REVIEW_PASSES);
  }
  const correction = correctSummary(form, summary, bufferedRows(window), settings, random);
  // Once a mixture has been found rough, even weights may be luck. Only a close fit clears it.
  const staysRough = phase.correction.rough && form.explore && summary.archive && !correction.close;
  phase.correction = staysRough ? { ...correction, variance: form.dimension, rough: true } : correction;
  phase.annealingSteps = phase.correction.steps;
  if (phase.correction.close && phase.reviewed > 0) phase.unexplained = 0;
  phase.reviewed = rowsSeen(phase, window);
  phase.reviewedPeak = summary.peak;
  phase.shortfall = 0;
  phase.credit = credit;
}

/** The part of the correction that the posterior's shape accounts for, which dies away as the rows grow. */
function skewOf({ interchangeableBlocks = 1 }: ParametricForm, { correction }: SummaryPhase): number {
  return Math.abs(correction.logRatio - logGamma(interchangeableBlocks + 1));
}

/** A correction that is small and beyond doubt is left for longer. */
function nextReview(form: ParametricForm, phase: SummaryPhase): number {
  const isSmall = phase.correction.steps === 1 && skewOf(form, phase) < SMALL_SKEW;
  return (isSmall && phase.reviewed >= STEADY_ROWS && !summaryEstimate(form, phase).doubt ? 4 : 2) * phase.reviewed;
}

/** Whether the mode has moved so little that the expansions made on arrival are as good as new ones. */
function isSettled(form: ParametricForm, { summary, unfitted }: SummaryPhase, { checked }: Archive): boolean {
  return unfitted === 0 && summary.converged && squaredDistance(summary, checked) < UNCHECKED_MOVE * form.dimension;
}

/** Archives the older part of a full window. The newer part stays, so that the mode has rows to answer to. */
function archiveOldest(
  form: ParametricForm,
  phase: SummaryPhase,
  window: RowBuffer,
  history: number,
  random: Random,
): void {
  const { summary } = phase;
  const capacity = Math.floor(RESERVOIR_SHARE * history);
  const count = window.length - capacity;
  const leaving = sliceRows(bufferedRows(window), 0, count);
  const isYoung = !summary.archive || window.length * 8 > summary.archive.reservoir.offered;
  if (summary.archive && !isYoung && isSettled(form, phase, summary.archive)) {
    const staying = expandRows(form, sliceRows(bufferedRows(window), count), summary.mode);
    archiveRows(form, summary.archive, leaving, addExpansions(form, summary.recent, staying, -1), capacity, random);
    dropRows(window, count);
    [summary.recent, phase.anchor] = [staying, summary.mode];
    return;
  }
  // Rows expanded far from the archive's centre would blur where its expansion holds.
  if (summary.archive && isYoung) refresh(form, phase, window, summary.mode, REFIT_PASSES);
  summary.archive ??= emptyArchive(summary.mode);
  archiveRows(form, summary.archive, leaving, expandRows(form, leaving, summary.mode), capacity, random);
  dropRows(window, count);
  refresh(form, phase, window, summary.mode, REFIT_PASSES);
}

export function learnBySummary(
  form: ParametricForm,
  phase: SummaryPhase,
  window: RowBuffer,
  chunk: Columns,
  thorough: boolean,
  settings: SgaisSettings,
  random: Random,
): void {
  const { summary } = phase;
  const history = settings.history ?? DEFAULT_HISTORY;
  // With no new rows, another look pays only if the estimate may be out or a better mode may have appeared.
  const isSure = (): boolean =>
    !form.explore && skewOf(form, phase) < SMALL_SKEW / 3 && !summaryEstimate(form, phase).doubt;
  if (rowCount(chunk) === 0 && isSure()) return;
  appendRows(window, chunk);
  phase.credit = Math.min(phase.credit + CREDIT_PER_ROW * rowCount(chunk), 2 * SEARCH_PASSES * window.length);
  phase.annealingSteps = 1;
  const full = window.length + (summary.archive?.reservoir.rows.length ?? 0) > history;
  const seen = rowsSeen(phase, window);

  if (seen >= nextReview(form, phase) || (thorough && seen > phase.reviewed)) {
    const isScant = thorough && form.dimension >= MANY_PARAMETERS && seen <= SCANT_ROWS;
    const particles = settings.particles ?? (isScant ? SCANT_PARTICLES : undefined);
    review(form, phase, window, { ...settings, particles }, random);
  } else if (rowCount(chunk) > 0 && (phase.unfitted > 0 || !extend(form, phase, window, chunk))) {
    if (form.explore && phase.credit >= SEARCH_PASSES * window.length) {
      review(form, phase, window, settings, random);
      phase.credit -= SEARCH_PASSES * window.length;
    } else if (phase.credit >= 0 || full) {
      const before = phase.credit;
      refresh(form, phase, window, summary.mode, REFIT_PASSES);
      phase.annealingSteps = Math.round((before - phase.credit) / window.length);
    } else {
      summary.peak += form.evaluate(summary.mode, chunk);
      phase.unfitted += rowCount(chunk);
    }
  }
  if (full) archiveOldest(form, phase, window, history, random);
  const shortfall = (phase.reviewedPeak * seen) / phase.reviewed - summary.peak;
  const isNotable = seen > phase.reviewed && shortfall > NOTABLE_SHORTFALL * Math.sqrt(seen - phase.reviewed);
  phase.shortfall = form.explore && isNotable ? shortfall : 0;
}

export function summaryEstimate(form: ParametricForm, phase: SummaryPhase): Estimate {
  const { summary, correction, unfitted } = phase;
  const archived = summary.archive?.variance ?? 0;
  const doubts: [applies: boolean, variance: number, reason: string][] = [
    [
      archived > 1,
      0,
      'the parameters have moved since rows left the history, so those rows are estimated from a sample',
    ],
    [phase.shortfall > 0, (phase.shortfall / 2) ** 2, 'the data have moved since the last search for a better mode'],
    [phase.rivalled, form.dimension, 'the posterior has several modes, and only the highest is counted'],
    [correction.rough, 0, 'the posterior is far from Gaussian, as with overlapping or surplus components'],
    [
      phase.unexplained > 0,
      phase.unexplained ** 2,
      'the posterior has mass away from its highest mode, as with surplus components',
    ],
    [unfitted > 0 || !summary.converged, form.dimension, 'the parameters are still catching up with the data'],
  ];
  const applying = doubts.filter(([applies]) => applies);
  return {
    logEvidence: summaryEvidence(summary) + correction.logRatio,
    variance: applying.reduce(
      (total, [, variance]) => total + variance,
      correction.variance + archived + (summary.archive ? TRUNCATION_VARIANCE * Math.max(form.dimension, 9) : 0),
    ),
    annealingSteps: phase.annealingSteps,
    doubt: applying[0]?.[2] ?? null,
  };
}
